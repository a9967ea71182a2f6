"""A fit with a covariance from few samples scatters more than it reports. This allows for that."""

from scipy.special import chdtri, fdtrc

from hvpapp.base.errors import InputError
from hvpapp.base.messages import Message, doubt
from hvpapp.data.tables.measurement import Measurement, fewest_samples


def check_enough(samples: int, points: int) -> None:
    if samples < fewest_samples(points):
        most = samples // 2 - 1
        mend = f"narrow x_min and x_max to {most} points or fewer, or give" if most else "give"
        raise InputError(
            f"{samples} samples are too few to estimate the covariance of {points} points for a fit; "
            f"{mend} at least {fewest_samples(points)} samples"
        )


def doubts(data: Measurement, points: int) -> list[Message]:
    """Say if the samples are enough by their number, but not after their autocorrelation."""
    if data.history is None or data.history.sums.samples >= data.history.own_width * fewest_samples(points):
        return []
    return [
        doubt(
            f"with B = {data.history.width}, its {data.samples} autocorrelated samples count as fewer "
            "than the "
            f"{fewest_samples(points)} that the covariance of {points} points needs, so the errors of the "
            "fit may be too small; narrow x_min and x_max"
        )
    ]


def variance_factor(samples: float, points: int, parameters: int) -> float:
    """Return the true variance of the parameters over the one that the estimated covariance gives."""
    left = samples - max(points - parameters, 0)
    return (samples - 1) * (samples - 2) / ((left - 1) * (left - 2))


def equivalent_chi2(chi2: float, samples: float, dof: float) -> float:
    """Return the χ² that is as likely with a known covariance as this one is by Hotelling's distribution."""
    if dof <= 0 or chi2 <= 0:
        return chi2
    return float(chdtri(dof, fdtrc(dof, samples - dof, chi2 * (samples - dof) / ((samples - 1) * dof))))

"""What the sides and the label of an error say about its correlation."""

import pytest

import hvpapp
from hvpapp.data.formats.headings import Heading
from tests.support import TESTS, open_systematic

pytestmark = open_systematic

CASES = TESTS / "fixtures/channels"


def a_mu(config):
    return 1e10 * hvpapp.measured(config, "t").a_mu()


def test_an_error_with_only_a_lower_side_keeps_its_sign():
    lower, upper = (a_mu(CASES / f"{name}.yaml") for name in ("one_sided", "one_sided_mirror"))
    assert lower.error == pytest.approx(0.86, abs=0.005)
    assert lower.error == pytest.approx(upper.error, rel=1e-12)


@pytest.mark.parametrize(("lower", "signs"), [(4, [1, 1, 1]), (-4, [1, 1, 1]), (0, [1, 0, 1])])
@pytest.mark.filterwarnings("ignore:.*times the a_μ of all hadrons")
def test_a_lower_side_alone_among_upper_ones(tmp_path, lower, signs):
    rows = ["E [GeV],R,sys +,sys -", "2.0,200,4,0", f"2.1,200,0,{lower}", "2.2,200,4,0"]
    (tmp_path / "R.csv").write_text("\n".join(rows))
    table = {"file": tmp_path / "R.csv", "observable": "r_ratio", "channel": "all", "correlated": ["sys"]}
    ratios = hvpapp.measured({"data": {"t": table}}, "t").r_ratio([4.0, 2.1**2, 2.2**2], errors=True)
    assert sum(ratios).sdev == pytest.approx(2 * sum(signs))


def test_an_error_that_excludes_the_normalisation_is_independent():
    result = a_mu(CASES / "not_normalisation.yaml")
    assert result.error < 1.1
    assert "no correlated error" in " ".join(result.warnings)


@pytest.mark.parametrize(
    "label",
    [
        "sys,excluding normalisation",
        "sys (excl. norm.)",
        "sys_no_norm",
        "sys w/o normalization",
        "sys, normalisation excluded",
        "non-normalisation sys",
    ],
)
def test_labels_that_leave_out_the_normalisation(label):
    assert not Heading("error", label=label).is_normalisation


@pytest.mark.parametrize(
    "label", ["sys,normalisation", "normalisation (not stat)", "excl. stat, norm", "nominal norm"]
)
def test_labels_of_a_normalisation(label):
    heading = Heading("error", label=label)
    assert heading.is_normalisation
    assert not heading.is_statistical

"""Numbers, errors and units as people type them."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hvpapp import InputError
from hvpapp.config.quantities import Quantity, read_quantity
from hvpapp.observables.uncertainty.notation import with_error


@pytest.mark.parametrize(
    ("typed", "unit", "mean", "sdev"),
    [
        ("1e-4", "", 1e-4, 0),
        ("1.0D-4", "", 1e-4, 0),
        ("−0.65", "", -0.65, 0),
        ("-0,65", "", -0.65, 0),
        ("-0.65(10)", "", -0.65, 0.1),
        ("-0.65 (10)", "", -0.65, 0.1),
        ("4.0(1.2)", "", 4, 1.2),
        ("-5(8)", "", -5, 8),
        ("0.0(1)", "", 0, 0.1),
        ("0.92(3)(4)", "", 0.92, 0.05),
        ("-0.65 ± 0.10", "", -0.65, 0.1),
        ("-0.65+-0.10", "", -0.65, 0.1),
        ("-0.65 +/- 0.10", "", -0.65, 0.1),
        ("2 ± 30%", "", 2, 0.6),
        ("1.6(5)e-4", "", 1.6e-4, 5e-5),
        ("1.6(5) × 10⁻⁴", "", 1.6e-4, 5e-5),
        ("(1.6 ± 0.5)e-4", "", 1.6e-4, 5e-5),
        ("135MeV", "GeV", 0.135, 0),
        ("135\u00a0mev", "GeV", 0.135, 0),
        ("135 MeV/c²", "GeV", 0.135, 0),
        ("1.35e8eV", "GeV", 0.135, 0),
        ("134,9768 MeV", "GeV", 0.1349768, 0),
        ("135(1) MeV", "GeV", 0.135, 0.001),
        ("135 ± 1 MeV", "GeV", 0.135, 0.001),
        ("(135 ± 1) MeV", "GeV", 0.135, 0.001),
        ("0.135 GeV ± 1 MeV", "GeV", 0.135, 0.001),
        ("1 fm^-1", "GeV", 0.1973269804, 0),
        ("1 GeV^-1", "fm", 0.1973269804, 0),
        ("0.1 GeV²", "GeV^2", 0.1, 0),
        ("0.1 GeV**2", "GeV^2", 0.1, 0),
        ("1e5 MeV2", "GeV^2", 0.1, 0),
        ("0.07 1/GeV^2", "GeV^-2", 0.07, 0),
        ("0.07(2)/GeV^2", "GeV^-2", 0.07, 0.02),
        ("0.07 GeV⁻²", "GeV^-2", 0.07, 0),
        ("0.07 GeV^(-2)", "GeV^-2", 0.07, 0),
        ("0", "fm", 0, 0),
    ],
)
def test_forms(typed, unit, mean, sdev):
    assert read_quantity(typed, unit) == Quantity(mean, sdev, unit)


@pytest.mark.parametrize(
    ("typed", "unit", "cause"),
    [
        ("135", "GeV", "missing unit"),
        (0.135, "GeV", "missing unit"),
        ("135 fm", "GeV", "wrong unit"),
        ("0.1 GeV", "GeV^2", "wrong unit"),
        ("1 GeV", "", "plain number"),
        ("135 kg", "GeV", "unknown unit"),
        ("1,500 MeV", "GeV", "ambiguous"),
        ("1 500 MeV", "GeV", "cannot read"),
        ("0.1.2", "", "cannot read"),
        ("1 ± -1", "", "cannot read"),
        (".nan", "", "finite"),
        (float("inf"), "", "finite"),
        ("1e999", "", "too large"),
        (10**400, "", "too large"),
        (True, "", "expected a number"),
    ],
)
def test_refusals(typed, unit, cause):
    with pytest.raises(InputError, match=cause):
        read_quantity(typed, unit)


@given(st.floats(-1e30, 1e30), st.floats(0, 1e30), st.sampled_from(["", "GeV", "GeV^-4", "fm"]))
def test_text_reads_back_exactly(mean, sdev, unit):
    quantity = Quantity(mean, sdev, unit)
    assert read_quantity(str(quantity), unit) == quantity


@given(st.text("0123456789.,eE+-±()^*/ %GeVfm", max_size=20))
def test_any_text_is_read_or_refused(typed):
    try:
        assert read_quantity(typed, "GeV").sdev >= 0
    except InputError as error:
        assert "\n" not in str(error)  # noqa: PT017


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (19.93, 7.79, "19.9(7.8)"),
        (49.2, 10.7, "49(11)"),
        (0.2731, 0.033, "0.273(33)"),
        (3.9e-4, 9.3e-5, "3.90(93)e-4"),
        (1, 0.0996, "1.00(10)"),
        (5, 0.999, "5.0(1.0)"),
    ],
)
def test_printing(value, error, text):
    assert with_error(value, error) == text


def test_the_callers_decimal_precision_does_not_round_inputs():
    program = (
        "import decimal; decimal.getcontext().prec = 2;"
        "from hvpapp.config.quantities import read_quantity;"
        "print(read_quantity('139.57 ± 1.25 MeV', 'GeV'), read_quantity('1/GeV', 'fm'))"
    )
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
    assert printed == "0.13957 +- 0.00125 GeV 0.1973269804 fm\n"

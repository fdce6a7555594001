import dataclasses
import pickle
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from checks import assert_right, log2_sums
from mpmath import exp, fp, inf, log, mp, mpc, mpf

import mpmath_multistep as ms
from mpmath_multistep._api.messages import Kind
from mpmath_multistep._api.verdict import judge
from mpmath_multistep._core.estimate import Cause, Estimate, Method
from mpmath_multistep._core.numbers import INF
from mpmath_multistep._input.keywords import read_options

STORED = Path(__file__).parents[1] / "stored"


def log2(**options):
    return ms.sum_series(lambda k: (-1) ** k / (k + 1), [0, inf], **options)


def test_a_result_stands_in_for_its_value():
    result = log2()
    x = result.value
    assert (mpf(result), exp(result), float(result), -result) == (x, exp(x), float(x), -x)
    assert (result + 1, 1 - result, mpf(2) * result, result / result) == (x + 1, 1 - x, 2 * x, 1)
    assert result == x
    assert 0 < result < 1
    assert (int(result), result % 0.5, result.real, result.imag) == (0, x - 0.5, x, 0)
    assert (mp.nstr(result, 3), f"{result}") == ("0.693", str(result))
    assert mpc(ms.sum_series(lambda k: 1j**k, [0, 1])) == 1 + 1j
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.value = 0


def test_no_digit_below_the_error_is_shown():
    mp.dps = 50
    result = ms.extrapolate(log2_sums(11))
    shown = mp.nstr(result.value, -int(mp.floor(mp.log10(result.error))), strip_zeros=False)
    assert abs(mpf(shown) - log(2)) < result.error
    for text in (str(result), repr(result), result._repr_html_()):
        assert shown + " " in text or shown + "," in text
    assert str(ms.sum_series([1, 5])).startswith("? ± ")


@pytest.mark.parametrize(
    ("value", "error", "shown", "digits"),
    [
        ("-1.40354", "1.9e-3", "-1.404 ± 1.9e-3", 2),
        ("0.99996", "2e-3", "1.000 ± 2.0e-3", 2),
        ("1.23456", "9.99e-3", "1.23 ± 1.0e-2", 2),
        ("3.21", "1.2", "3 ± 1.2", 0),
        ("0.71", "1.2", "0.7 ± 1.2", 0),
        ("321.4", "2", "321 ± 2.0", 2),
        ("321.4", "150", "3e+2 ± 1.5e+2", 0),
        ("3e-12", "1e-10", "0 ± 1.0e-10", 0),
        ("1.23456e-500", "4e-503", "1.235e-500 ± 4.0e-503", 2),
        ("12.3456-0.01234j", "2e-3", "(12.346 - 0.012j) ± 2.0e-3", 3),
        ("0.5", "1e-40", "0.500000000000000 ± 1.0e-40", 15),
    ],
)
def test_a_value_is_shown_down_to_the_place_of_its_error(value, error, shown, digits):
    result = ms.Result(mp.mpmathify(value), mpf(error), False, False, 1, 9, "why")
    assert (str(result).replace("e+0", ""), result.digits) == (f"{shown} (why)", digits)


def test_pickles_keep_every_bit():
    clone = mp.clone()
    clone.dps = 60
    results = [
        log2(ctx=clone),
        log2(ctx=fp),
        ms.sum_series(lambda k: 1 / k, [1, inf]),
        ms.sum_series(lambda k: mpc(0, 0.5) ** k, [0, inf]),
    ]
    opened = pickle.loads(pickle.dumps(results))
    assert opened == results
    mp.dps = 60
    assert_right(opened[0].value, lambda: log(2))


def test_pickles_of_format_1_open():
    """The files were written by 0.1.0 and must never be regenerated."""
    result = pickle.loads((STORED / "result-1.pickle").read_bytes())
    mp.dps = 30
    assert_right(result.value, lambda: log(2))
    assert (result.converged, result.antilimit, result.m, result.digits) == (True, False, 1, 30)
    assert 0 < result.error < 1e-30
    assert result.message.startswith(f"converged, {result.terms} terms")
    assert result.method == "unrecorded"
    assert pickle.loads(pickle.dumps(result)) == result
    approximant = pickle.loads((STORED / "approximant-1.pickle").read_bytes())
    assert (approximant.numerator, approximant.denominator) == ([1, 0.5], [1, -0.5])


def test_pickles_of_format_2_open():
    """The file was written by 0.2.0 and must never be regenerated."""
    result = pickle.loads((STORED / "result-2.pickle").read_bytes())
    mp.dps = 30
    assert_right(result.value, lambda: mp.zeta(2))
    assert (result.converged, result.method, result.digits) == (True, "d-transformation", 30)


def test_pickles_of_format_3_open(pyplot):
    """The file was written by 0.4.0, for 1 + 1/size ± 0.01, and must never be regenerated."""
    result = pickle.loads((STORED / "result-3.pickle").read_bytes())
    assert (result.value, result.method) == (1, "least squares")
    assert list(result.plot().containers[0][0].get_ydata()) == [1.25, 1.125, 1.0625, 1.03125]


def test_a_newer_format_is_refused():
    restore, (version, state) = log2().__reduce__()
    with pytest.raises(ValueError, match="upgrade"):
        restore(version + 1, state)


@pytest.fixture
def pyplot():
    module = pytest.importorskip("matplotlib.pyplot")
    yield module
    module.close("all")


def test_progress_plot_copes_with_tiny_errors(pyplot):
    mp.dps = 400
    _, ax = pyplot.subplots()
    assert log2().plot(ax) is ax
    estimates, partial_sums = (line.get_ydata() for line in ax.lines)
    assert 400 <= max(estimates) < 403
    assert 2 < max(partial_sums) < 5


def test_the_plot_names_the_method(pyplot):
    stored = pickle.loads((STORED / "result-1.pickle").read_bytes())
    for result in (log2(), ms.sum_series(lambda k: 1 / k**2, [1, inf]), stored):
        assert result.plot().lines[0].get_label().startswith(result.method)


def test_a_branch_cut_plots_as_a_line_of_poles(pyplot):
    ax = ms.pade_approximant([Fraction((-1) ** j, j + 1) for j in range(17)], 8, 8).plot()
    (poles,) = (line for line in ax.lines if line.get_label() == "poles")
    assert len(poles.get_xdata()) == 8
    assert max(poles.get_xdata()) < -1
    assert not any(poles.get_ydata())


def test_plots_without_matplotlib_name_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"\[plot\]"):
        log2().plot()


@pytest.mark.parametrize("ctx", [mp, fp])
def test_an_infinite_value_with_a_cause_has_not_converged(ctx):
    estimate = Estimate(-inf, INF, Method.DIRECT, Cause.DIVERGES, diverges=True, terms=9)
    result = judge(estimate, read_options(ctx=ctx), Kind.SUM)
    assert (result.value, result.error, result.digits) == (-inf, inf, 0)
    assert not (result.converged or result.antilimit)
    assert str(result).startswith("-inf ± ")
    assert "diverges" in result.message

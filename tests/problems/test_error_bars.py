"""Values with standard errors, which are fitted by weighted least squares."""

import pickle

import numpy as np
import pytest
from mpmath import inf, mp
from noisy_fits import least_squares, noisy

import mpmath_multistep as ms

SIZES = [4, 8, 16, 32, 64]
VALUES = [1.26, 1.12, 1.07, 1.03, 1.016]
ERRORS = np.array([0.01, 0.01, 0.008, 0.006, 0.005])


def test_the_fit_is_that_of_least_squares():
    value, sigma, chi_square = least_squares(SIZES, VALUES, ERRORS, [1])
    result = ms.extrapolate(VALUES, sizes=SIZES, errors=ERRORS, powers=1)
    assert (float(result), result.method) == (pytest.approx(value, abs=1e-13), "least squares")
    assert 2.99 * sigma < result.error < 8 * sigma
    assert f"standard error {sigma:.1e}".replace("e-0", "e-") in result.message
    assert f"χ²/dof = {chi_square / 3:.3g} with 3 dof" in result.message
    assert mp.prec == 53


def test_forms_that_mean_the_same():
    expected = least_squares(SIZES, VALUES, np.full(5, 0.009), [1])[0]
    for result in (
        ms.extrapolate(VALUES, sizes=SIZES, errors=0.009),
        ms.extrapolate(VALUES[::-1], sizes=SIZES[::-1], errors=iter(["0.009"] * 5)),
        ms.extrapolate(VALUES, step_sizes=[1 / n for n in SIZES], errors=0.009),
        ms.extrapolate([f"{x:.3f}(9)" for x in VALUES], sizes=SIZES),
        ms.extrapolate([f"{x} ± 0.009" for x in VALUES], sizes=SIZES),
    ):
        assert float(result) == pytest.approx(expected, abs=1e-13)


def test_a_size_may_come_several_times():
    sizes, values = [*SIZES, 64, 8], [*VALUES, 1.011, 1.13]
    result = ms.extrapolate(values, sizes=sizes, errors=0.01, powers=1)
    assert float(result) == pytest.approx(least_squares(sizes, values, np.full(7, 0.01), [1])[0])
    assert "with 5 dof" in result.message


def test_each_entry_may_have_its_own_errors():
    values, errors = np.outer(VALUES, [1, 2]), np.array([ERRORS, 3 * ERRORS[::-1]]).T
    result = ms.extrapolate(values, sizes=SIZES, errors=errors, powers=1, axis=0)
    expected = [least_squares(SIZES, values[:, i], errors[:, i], [1])[0] for i in (0, 1)]
    assert result.value == pytest.approx(expected)


def test_a_small_size_that_does_not_follow_the_model_is_left_out():
    sizes = np.array([2, 8, 12, 16, 24, 32, 48])
    result = ms.extrapolate(1 + 1 / sizes + 9 * 0.1**sizes, sizes=sizes, errors=1e-4, powers=[1])
    assert "without the smallest size" in result.message
    assert abs(result - 1) < 1e-6


def test_a_model_that_does_not_fit_is_named():
    values = [1.26, 1.12, 1.17, 1.03, 1.016]
    result = ms.extrapolate(values, sizes=SIZES, errors=0.005, powers=1)
    assert "does not fit" in result.message
    assert abs(result - 1) < result.error


def test_precise_values_may_show_an_exponential():
    sizes = np.arange(8, 32, 2)
    result = ms.extrapolate(1 + np.exp(-sizes / 5), sizes=sizes, errors=1e-12)
    assert abs(result - 1) < result.error < 1e-8


@pytest.mark.parametrize("values", [SIZES, np.log(SIZES)])
def test_values_without_a_limit_get_no_bound(values):
    assert ms.extrapolate(values, sizes=SIZES, errors=0.01).error == inf


def test_one_size_claims_nothing():
    assert ms.extrapolate([1, 1.1, 0.9], sizes=[4, 4, 4], errors=0.1, powers=1).error == inf


def test_the_plot_shows_values_bars_and_fit_even_after_pickling():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    result = ms.extrapolate(VALUES, sizes=SIZES, errors=ERRORS, powers=1)
    ax = pickle.loads(pickle.dumps(result)).plot()
    points, _, (bars,) = ax.containers[0]
    assert points.get_xydata() == pytest.approx(np.array([1 / np.array(SIZES), VALUES]).T)
    assert [(b - a)[1] / 2 for a, b in bars.get_segments()] == pytest.approx(ERRORS)
    assert ax.lines[0].get_xydata()[0] == pytest.approx([0, float(result)])
    pyplot.close("all")


@pytest.mark.parametrize(
    ("errors", "text"),
    [
        (-1, "not negative"),
        ([1, 1, -1, 1, 1], r"errors\[2\] is -1"),
        (1j, "real"),
        ([1, 1], "5 sizes, but 2 errors"),
        ([1] * 6, "5 sizes, but more errors"),
        (np.nan, "NaN"),
        (inf, "infinite"),
        ([[1, 2]] * 5, "shape"),
    ],
)
def test_bad_errors(errors, text):
    with pytest.raises(ValueError, match=text):
        ms.extrapolate(VALUES, sizes=SIZES, errors=errors)
    assert mp.prec == 53


def test_errors_need_sizes():
    with pytest.raises(TypeError, match="with errors"):
        ms.extrapolate(VALUES, errors=0.01)


def swept(powers, given, trials):
    """Our true errors, those of the right model, and our claims, in its standard errors."""
    random, rows = np.random.default_rng(7), []
    for _ in range(trials):
        sizes, values, errors = noisy(random, powers)
        result = ms.extrapolate(values, sizes=sizes, errors=errors, powers=given)
        value, sigma, _ = least_squares(sizes, values, errors, powers)
        rows.append(np.array([abs(float(result) - 1), abs(value - 1), float(result.error)]) / sigma)
    return np.array(rows).T


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("powers", "given"), [([1], 1), ([2], 2), ([1, 2], 1), ([2, 4], 2), ([1, 2], [1, 2])]
)
def test_given_powers_do_as_well_as_the_right_model(powers, given):
    ours, best, claimed = swept(powers, given, 400)
    assert np.linalg.norm(ours) < 4 / 3 * np.linalg.norm(best)
    assert np.mean(ours > claimed) <= 0.01
    assert np.median(claimed) < 8


@pytest.mark.sweep
@pytest.mark.parametrize("powers", [[1], [2], [1, 2], [2, 4], [1.4]])
def test_powers_that_are_found_give_an_honest_error(powers):
    ours, best, claimed = swept(powers, None, 100)
    assert np.mean(ours > claimed) <= 0.01
    if powers != [1.4]:  # a power that must be fitted costs accuracy
        assert np.median(ours) < 4 / 3 * np.median(best)


def test_a_value_without_a_bar_is_named():
    values = ["1.26(1)", "1.12 +- 0.01", "1.07(1)", "1.03(1)", 1.016]
    assert "lack of an error bar: value 4" in ms.extrapolate(values, sizes=SIZES, powers=1).message

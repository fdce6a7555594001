import math

import pytest
from checks import assert_converged, assert_covers
from mpmath import catalan, exp, inf, jtheta, log, mp, sqrt, zeta

import mpmath_multistep as ms

FROM_1, ALL = [1, inf], [-inf, inf]


def summed(f, *intervals, **options):
    return ms.nsum(f, *intervals, full_output=True, **options)


@pytest.mark.parametrize("dps", [15, 30])
@pytest.mark.parametrize(
    ("f", "intervals", "truth"),
    [
        (lambda j, k: 1 / (j * k) ** 2, [FROM_1] * 2, lambda: zeta(2) ** 2),
        (lambda j, k: 1 / (j * k * (j + k)), [FROM_1] * 2, lambda: 2 * zeta(3)),
        (lambda j, k: 1 / (j**2 + k**2) ** 2, [FROM_1] * 2, lambda: zeta(2) * catalan - zeta(4)),
        (lambda j, k: (-1) ** (j + k) / (j * k), [FROM_1] * 2, lambda: log(2) ** 2),
        (lambda j, k: (-1) ** j / (j * k**1.5), [FROM_1] * 2, lambda: -log(2) * zeta(1.5)),
        (lambda j, k: 2**-j / k**2, [FROM_1] * 2, lambda: zeta(2)),
        (lambda j, k: exp(-(j**2) - k**2), [ALL] * 2, lambda: jtheta(3, 0, exp(-1)) ** 2),
        (lambda j, k: j * exp(-(j**2) - k**2), [ALL] * 2, lambda: 0),
    ],
)
def test_double_sums(f, intervals, truth, dps):
    mp.dps = dps
    assert_converged(summed(f, *intervals), truth)


def test_a_late_peak_off_the_axes_and_diagonals_is_found():
    def term(j, k):
        return 2 ** -(j + k) + exp(-((j - 90) ** 2 + (k - 40) ** 2) / 8)

    truth = lambda: 1 + jtheta(3, 0, exp(-0.125)) ** 2  # noqa: E731
    assert_converged(summed(term, FROM_1, FROM_1), truth)


@pytest.mark.parametrize(
    "f",
    [
        lambda j, k: 1 / (j**2 + k**2),
        lambda j, k: (j**2 + k**2) ** -0.75,
        lambda j, k: 1 / (sqrt(j) * k**2),
        lambda j, k: 1 / (j * k) ** 2 * (max(j, k) < 10**5),
        lambda j, k: 1 / ((j * k) ** 2 * (1 + j**2 / 10**16)),
    ],
)
def test_divergence_and_far_changes_are_flagged(f):
    result = summed(f, FROM_1, FROM_1)
    assert (result.converged, result.digits) == (False, 0)


def test_doubles_in_a_multiple_sum_are_noticed():
    mp.dps = 30
    result = summed(lambda j, k: math.exp(-j) / k / 2**k, FROM_1, FROM_1)
    assert "floats" in result.message
    assert result.digits >= 12
    assert_covers(result, lambda: log(2) / (exp(1) - 1))


def test_a_fixed_m_sums_slow_shells_by_rows():
    result = summed(lambda j, k: (-1) ** (j + k) / (j * k), FROM_1, FROM_1, m=1)
    assert_converged(result, lambda: log(2) ** 2)


def test_maxterms_counts_shells():
    result = summed(lambda j, k: 1 / (j * k * (j + k)), FROM_1, FROM_1, maxterms=14)
    assert (result.converged, result.terms) == (False, 14)
    assert_covers(result, lambda: 2 * zeta(3))


def test_an_empty_range_or_an_infinite_term_decides():
    assert ms.nsum(lambda j, k: 1 / (j * k), [1, inf], [3, 2]) == 0
    assert (
        ms.nsum(lambda j, k: inf if (j, k) == (2, 7) else 2 ** -(j + k), [1, inf], [1, inf]) == inf
    )


def test_a_peak_beyond_the_shells_is_flagged():
    def term(j, k):
        return 2 ** -(j + k) + mp.exp(-((j - 5000) ** 2 + (k - 5000) ** 2) / 10**5)

    result = ms.nsum(term, [1, inf], [1, inf], full_output=True)
    assert (result.converged, result.error) == (False, inf)


def test_one_infinite_range_is_sampled_far_ahead():
    result = ms.nsum(lambda j, k: j / (k * k + 10**8), [1, 2], [1, inf], full_output=True)
    assert_converged(result, lambda: 3 * mp.psi(0, mp.mpc(1, 10**4)).imag / 10**4)


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        (
            lambda j, k: math.cos(j - k) / 2 ** (j + k),
            lambda: 1 / abs(2 - exp(1j)) ** 2,
        ),
        (
            lambda j, k: (math.exp(k - j) if j > k else 0) / 2 ** (j + k),
            lambda: 1 / (3 * (2 * exp(1) - 1)),
        ),
        (
            lambda j, k: (math.exp(j - k) if j < k else 0) / 2 ** (j + k),
            lambda: 1 / (3 * (2 * exp(1) - 1)),
        ),
    ],
)
def test_doubles_off_the_diagonal_are_noticed(f, truth):
    mp.dps = 40
    result = summed(f, FROM_1, FROM_1)
    assert "floats" in result.message
    assert 12 <= result.digits <= 16
    assert_covers(result, truth)


def test_doubles_in_a_finite_double_sum_are_noticed():
    mp.dps = 40
    result = summed(lambda j, k: math.cos(j - k) / 2 ** (j + k), [1, 20], [1, 20])
    assert "floats" in result.message
    assert_covers(result, lambda: abs(sum((exp(1j) / 2) ** j for j in range(1, 21))) ** 2)


def test_every_point_of_a_finite_lattice_counts_once():
    assert ms.nsum(lambda i, j, k: i * 10**j * 2**k, [1, 3], [0, 1], [2, 5]) == 6 * 11 * 60


def test_the_limit_on_terms_holds_for_a_sixfold_sum(monkeypatch):
    monkeypatch.setattr("mpmath_multistep._problems.multiple.LONGEST_RANGE", 6**6)
    result = summed(lambda *k: 1 / math.prod(k) ** 2, *[FROM_1] * 6)
    assert (result.converged, result.terms) == (False, 6)
    assert_covers(result, lambda: zeta(2) ** 6)


@pytest.mark.parametrize(
    "intervals",
    [
        [FROM_1] * 9,
        [ALL] * 7,
        [[1, 10**5], FROM_1],
        [[1, 300], FROM_1, [1, 300], FROM_1],
        [[1, 11]] * 6,
    ],
)
def test_too_many_terms_are_refused_at_once(intervals):
    with pytest.raises(ValueError, match="maxterms"):
        ms.nsum(lambda *k: pytest.fail("a term was evaluated"), *intervals)


def test_a_peak_along_one_index_takes_few_shells():
    result = summed(lambda m, n: 0.75**m * 20**n / mp.fac(n), [0, inf], [0, inf])
    assert_converged(result, lambda: 4 * mp.exp(20))
    assert result.terms < 200

"""Arrays and matrices as terms: each entry as if it were alone, from shared evaluations."""

import math
import pickle
import random
import warnings
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from checks import Counted, assert_right, error_of
from mpmath import exp, expm, eye, fac, fp, inf, logm, matrix, mp, mpf, pi, sin, zeta

import mpmath_multistep as ms
from mpmath_multistep._terms import shared_function

X = np.linspace(0.5, 3, 4)
A = matrix([[1, 2], [0.5, 3]])


def assert_entries(result, truths, digits):
    """Each entry is within its error of the truth, which ``truths()`` lists row by row."""
    values, errors = np.ravel(result), np.ravel(np.array(result.error, dtype=object).tolist())
    for i, (value, error) in enumerate(zip(values, errors, strict=True)):
        assert error_of(value, lambda i=i: list(truths())[i]) <= error
    assert result.digits >= digits


@pytest.mark.parametrize(
    ("term", "dtype"),
    [
        (lambda k: np.sin(k * X) / k, float),
        (lambda k: np.sin(float(k) * X) / float(k), float),
        (lambda k: np.sin(float(k) * X) / k, object),
        (lambda k: np.sin(k * X) * fac(k - 1) / fac(k), float),
    ],
)
@pytest.mark.parametrize("dps", [15, 30])
def test_a_fourier_series_in_floats(term, dtype, dps):
    mp.dps = dps
    result = ms.sum_series(term, [1, inf])
    assert (result.value.dtype, result.error.dtype, result.error.shape) == (dtype, dtype, X.shape)
    assert_entries(result, lambda: [(pi - x) / 2 for x in X], 11)


@pytest.mark.sweep
@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 60, reason="k·x is rounded to a double here")
def test_a_fourier_series_on_a_grid():
    x = np.linspace(0.03, 3.1, 100)
    result = ms.sum_series(lambda k: np.sin(k * x) / k, [1, inf])
    assert_entries(result, lambda: [(pi - a) / 2 for a in x], 12)


@pytest.mark.parametrize(
    "term",
    [
        lambda k, x: sin(k * x) / k,
        lambda k, x: x**k / fac(k),
        lambda k, x: math.exp(-k * x) / k if x > 1 else exp(-k * x) / k,
        lambda k, x: 1 / k**x,
    ],
)
def test_each_entry_is_as_it_would_be_alone(term):
    xs = [1.5, 2, 1, 2.5]
    together = ms.sum_series(lambda k: [term(k, x) for x in xs], [1, inf])
    alone = [ms.sum_series(lambda k, x=x: term(k, x), [1, inf]) for x in xs]
    assert together.value == [result.value for result in alone]
    assert together.error == [result.error for result in alone]
    assert together.converged == all(result.converged for result in alone)
    assert together.digits == min(result.digits for result in alone)


@pytest.mark.parametrize("convert", [mpf, float])
def test_evaluations_are_shared(convert, steady_clock):
    one = Counted(
        lambda k: (-1) ** k * math.exp(-convert(k) / 9) if convert is float else (-1) ** k / k
    )
    ms.sum_series(one, [1, inf])
    alone = len(one.calls)
    ms.sum_series(lambda k: [one(k)] * 30, [1, inf])
    assert len(one.calls) - alone < alone + 10


def test_functions_that_take_only_some_types_of_index():
    special = pytest.importorskip("scipy.special")
    N = np.array(A.tolist(), dtype=float)
    for term, truths in (
        (lambda k: special.jv(2 * k, X) * (2 if k else 1), lambda: [1] * 4),
        (lambda k: np.linalg.matrix_power(N, k) / math.factorial(k), lambda: expm(A)),
        (
            lambda k: np.exp(k * np.array([-1, 1j])) / 2**k,
            lambda: [1 / (1 - exp(z) / 2) for z in (-1, 1j)],
        ),
        (lambda k: [np.exp(-k), np.exp(-2 * k)], lambda: [1 / (1 - exp(-a)) for a in (1, 2)]),
    ):
        assert_entries(ms.sum_series(term, [0, inf]), truths, 12)


def test_an_entry_that_is_always_zero():
    x = np.array([0.0, 1.0, 2.0])
    result = ms.sum_series(lambda k: np.sin(k * x) / k, [1, inf], tol=1e-12)
    assert (result.converged, result.value[0]) == (True, 0)
    assert result.value[1:] == pytest.approx((np.pi - x[1:]) / 2, rel=1e-12)


def test_zeros_of_a_triangular_matrix_take_no_far_terms():
    T = matrix([[1, 2, 3], [0, 0.5, 1], [0, 0, -1]])
    f = Counted(lambda k: T**k / fac(k))
    result = ms.sum_series(f, [0, inf])
    assert (result.converged, max(f.calls) < 10**5, len(f.calls) < 200) == (True, True, True)
    assert mp.mnorm(result.value - expm(T), 1) < 1e-14


@pytest.mark.parametrize("start", [40, 200, 900])
def test_an_entry_that_starts_late_is_not_taken_for_zero(start):
    result = ms.sum_series(lambda k: [0, 2**-k, 1 / k**2 if k >= start else 0], [1, inf])
    assert_right(result.value[2], lambda: zeta(2, start))


def test_a_full_store_takes_a_pass_for_each_block_and_not_for_each_entry(monkeypatch):
    x = np.linspace(0.5, 3, 200)
    f = Counted(lambda k: x**k / fac(k))
    expected, one_pass = ms.sum_series(f, [0, inf]), len(f.calls)
    monkeypatch.setattr(shared_function, "MOST_STORED_BYTES", 250_000)
    assert ms.sum_series(f, [0, inf]).tolist() == expected.tolist()
    assert 2.2 * one_pass < len(f.calls) < 10 * one_pass


def test_too_many_entries_are_refused_at_once():
    f = Counted(lambda k: np.ones(100_001) / 2**k)
    with pytest.raises(ValueError, match="more than 100,000 entries"):
        ms.sum_series(f, [0, inf])
    assert len(f.calls) < 10  # those that find the type of the index


def test_a_full_store_changes_nothing(monkeypatch):
    expected = ms.sum_series(lambda k: X**k / fac(k), [0, inf])
    monkeypatch.setattr(shared_function, "MOST_STORED_BYTES", 5000)
    assert ms.sum_series(lambda k: X**k / fac(k), [0, inf]) == expected


def test_a_random_entry_is_noticed():
    noise = random.Random(1).random
    result = ms.sum_series(lambda k: [2**-k, 2**-k * (1 + mpf(noise()) / 10**8)], [0, inf])
    assert result.error[0] < 1e-15 < 1e-9 < result.error[1] < 1e-5


def test_matrix_functions():
    mp.dps = 40
    logarithm = ms.sum_series(lambda k: (-1) ** (k + 1) / k * A**k, [1, inf])
    assert (type(logarithm.value), logarithm.converged, logarithm.antilimit) == (matrix, True, True)
    assert_entries(logarithm, lambda: logm(eye(2) + A), 40)
    sine = ms.sum_series(lambda k: (-0.3) ** k * A ** (2 * k + 1) / fac(2 * k + 1), [0, inf])
    assert_entries(sine, lambda: mp.sinm(A * mp.sqrt(0.3)) / mp.sqrt(0.3), 40)
    assert_entries(ms.extrapolate(lambda n: (eye(2) + A / n) ** n), lambda: expm(A), 40)


def test_through_mpmath():
    ours = {"method": "multistep"}
    assert mp.nsum(lambda k: (1 / k**2, 2**-k), [1, inf], **ours) == (zeta(2), 1)
    assert mp.nsum(lambda j, k: [3 ** (-j - k), j * 2**-k], [1, 2], [1, inf], **ours)[1] == 3
    assert mp.nsum(lambda j, k: [2 ** (-j - k), 3**-j / 2**k], [0, inf], [0, inf], **ours) == [4, 3]
    assert mp.limit(lambda h: [sin(h) / h, h], 0, **ours) == [1, 0]
    logarithm = mp.nsum(lambda k: -((-A) ** k) / k, [0, inf], ignore=True, **ours)
    assert mp.norm(logarithm - logm(eye(2) + A)) < 1e-14
    in_floats = fp.nsum(lambda k: fp.matrix(A.tolist()) ** k / fp.fac(k), [0, inf], **ours)
    assert type(in_floats) is fp.matrix
    assert mp.norm(matrix(in_floats.tolist()) - expm(A)) < 1e-12
    gauss = fp.nsum(lambda k: np.exp(-k * k * X), [-inf, inf], **ours)
    assert gauss == pytest.approx([float(mp.jtheta(3, 0, exp(-x))) for x in X], rel=1e-13)


def test_sympy_matrices():
    sympy = pytest.importorskip("sympy")
    mp.dps, n = 30, sympy.Symbol("n")
    M = sympy.Matrix([[1, 2], [3, 4]]) / 10
    for result, truths in (
        (ms.sum_series(lambda k: M**k, [0, inf]), lambda: [mpf(x) / 48 for x in (60, 20, 30, 90)]),
        (ms.sum_series(sympy.Matrix([n**-2, 2**-n]), [1, inf]), lambda: [zeta(2), 1]),
        (ms.extrapolate(sympy.Matrix([[(1 + 1 / n) ** n, 2]])), lambda: [exp(1), 2]),
    ):
        assert isinstance(result.value, sympy.Matrix)
        assert_entries(result, truths, 30)


def test_products():
    def factor(k):
        return matrix([[1, k], [3, 4]])

    assert ms.nprod(factor, [1, 4]) == factor(1) * factor(2) * factor(3) * factor(4)
    assert ms.nsum(factor, [1, 3]) == factor(1) + factor(2) + factor(3)
    assert list(ms.nprod(lambda k: np.array([k, 2]), [1, 4])) == [24, 16]
    assert_right(ms.nprod(lambda k: [1 - 1 / k**2, 1], [2, inf])[0], lambda: 0.5)
    with pytest.raises(ValueError, match="must be finite"):
        ms.nprod(factor, [1, inf])


def test_a_product_of_matrices_of_floats_allows_for_their_rounding():
    def turn(ctx, k):
        return ctx.matrix([[ctx.cos(k), -ctx.sin(k)], [ctx.sin(k), ctx.cos(k)]])

    result = ms.nprod(lambda k: turn(fp, k), [1, 12], ctx=fp, full_output=True)
    errors = list(result.error)
    assert max(errors) < 1e-12
    for i, value in enumerate(result.value):
        assert error_of(value, lambda i=i: list(turn(mp, 78))[i]) <= errors[i]


def test_a_bad_entry_is_named_and_spoils_no_other():
    def term(k):
        return [[2**-k, 1 / k], [mp.nan, (-2) ** k]]

    result = ms.sum_series(term, [1, inf])
    assert (result.value[0][0], result.value[1][1]) == (1, mpf(-2) / 3)
    assert result.error[0][1] == result.error[1][0] == inf
    assert "2 of 4 entries ([0, 1], [1, 0])" in result.message
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.warns(ms.ConvergenceWarning, match=r"Entry \[0, 1\].*diverges"):
        ms.nsum(term, [1, inf])
    with pytest.raises(mp.NoConvergence):
        ms.sum_series(term, [1, inf], strict=True)
    with pytest.warns(ms.ConvergenceWarning, match=r"Entry \[1\]: there is no limit"):
        ms.limit(lambda n: [1 / n, 3 + (-2) ** n], inf)


def test_floats_that_overflow_far_out():
    x = np.array([0.5, 2.0, 9.0])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = ms.sum_series(lambda k: (-x) ** float(k), [0, inf])
    assert_entries(result, lambda: [1 / (1 + mpf(a)) for a in x], 10)


def test_a_value_that_a_float_cannot_hold():
    mp.dps = 30
    terms = np.array([[1.0, 1.0], [2.0**60, 1.0]])
    result = ms.sum_series(lambda k: terms[int(k)], [0, 1], data_dps=40)
    assert (list(result.value), result.converged) == ([2**60, 2], False)
    assert result.error[1] < 1e-30 < 1 <= result.error[0]


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: ms.nsum(lambda k: [2**-k] * (2 if k < 9 else 3), [0, inf]), ValueError, "shape"),
        (lambda: ms.limit(lambda n: [1] * (2 if n < 99 else 3), inf), ValueError, "shape"),
        (lambda: ms.nsum(lambda k: A**k if k else 1, [0, 9]), ValueError, "single number"),
        (lambda: ms.sum_series([X, X, X[1:]]), ValueError, r"terms\[2\] has the shape \(3,\)"),
        (lambda: ms.sum_series([1, X, X]), TypeError, r"terms\[1\] has the shape"),
        (lambda: ms.nsum(lambda k: [], [0, 9]), ValueError, "no entries"),
        (lambda: ms.nsum(lambda k: [1 / (k - 3), 1], [0, 9]), ZeroDivisionError, None),
        (lambda: ms.nsum(lambda k: [mp.nan, mp.nan], [0, 9]), ValueError, "NaN"),
        (lambda: ms.nsum(lambda k: [1, None], [0, 9]), TypeError, "must be a number"),
        (lambda: ms.nsum(lambda k: [1, 2][k], [0, 1]), TypeError, "list indices"),
        (lambda: ms.sum_series(np.ones((9, 3))), TypeError, "axis"),
        (lambda: ms.sum_series(np.ones((9, 3)), axis=2), ValueError, "axis must"),
        (lambda: ms.sum_series(abs, [0, 1], axis=0), TypeError, "axis goes"),
        (lambda: ms.multistep_shanks([X, X, X], 1), TypeError, "vector"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        call()
    assert mp.prec == 53


TABLE = np.array([(-X / 4) ** k for k in range(12)])


def in_place():
    term = np.ones(4)
    for _ in count():
        yield term
        term *= -X / 4


@pytest.mark.parametrize(
    ("make", "axis", "kind"),
    [
        (lambda: list(TABLE), None, np.ndarray),
        (in_place, None, np.ndarray),
        (lambda: [0, *TABLE], None, np.ndarray),
        (lambda: TABLE.tolist(), None, list),
        (lambda: map(tuple, TABLE), None, tuple),
        (lambda: [matrix(row.tolist()) for row in TABLE], None, matrix),
        (lambda: TABLE, 0, np.ndarray),
        (lambda: TABLE.T, -1, np.ndarray),
        (lambda: TABLE.reshape(12, 2, 2).transpose(1, 0, 2), 1, np.ndarray),
        (lambda: TABLE.T.tolist(), 1, list),
        (lambda: matrix(TABLE.tolist()), 0, matrix),
        (lambda: pytest.importorskip("pandas").DataFrame(TABLE), 0, np.ndarray),
    ],
)
def test_data(make, axis, kind):
    result = ms.sum_series(make(), axis=axis)
    assert type(result.value) is type(result.error) is kind
    assert_entries(result, lambda: [1 / (1 + mpf(x) / 4) for x in X], 12)


def test_a_vector_stays_a_list_of_numbers():
    column = TABLE[:, :1]
    expected = ms.sum_series(column.ravel())
    assert ms.sum_series(column) == ms.sum_series(list(column)) == expected
    assert ms.sum_series([column.ravel()]) == ms.sum_series(column.ravel(), axis=0) == expected


def test_the_result_stands_in_for_its_value():
    result = ms.extrapolate(TABLE.cumsum(axis=0), axis=0)
    value = result.value
    assert np.asarray(result).dtype == float
    assert (np.asarray(result) == value).all()
    assert (result == value).all()
    assert (2 * result - value == result.real).all()
    assert (len(result), result[1], list(result), result @ X) == (4, value[1], [*value], value @ X)
    for text in (str(result), repr(result), result._repr_html_()):
        assert "[0.888888888" in text


def test_results_of_arrays_nest():
    def inner(j):
        return ms.sum_series(lambda k: [2**-k / j, 3**-k * j], [0, inf])

    assert ms.nsum(inner, [1, 2]) == [3, 4.5]


def test_stored_results_open():
    """The file was written when arrays were new, and must never be regenerated."""
    stored = Path(__file__).parents[1] / "stored" / "array-result-1.pickle"
    of_matrix, of_floats = pickle.loads(stored.read_bytes())
    mp.dps = 30
    assert (type(of_matrix.value), of_matrix.converged) == (matrix, True)
    assert_entries(of_matrix, lambda: expm(A), 30)
    assert of_floats.value.dtype == float
    assert_entries(of_floats, lambda: [1 / (1 + mpf(x) / 4) for x in X], 12)


def test_a_bar_counts_the_entries(capsys):
    ms.sum_series(list(TABLE), verbose=True)
    assert "100% of 4 entries" in capsys.readouterr().out


def test_many_plain_zeros_before_the_first_array():
    assert ms.nsum(lambda k: 0 if k < 50 else [k, 1], [0, 59]) == [545, 10]
    result = ms.sum_series(lambda k: 0 if k < 50 else X / 2 ** (k - 50), [0, inf])
    assert_entries(result, lambda: 2 * X, 15)


def test_a_matrix_of_formulas_has_one_index():
    sympy = pytest.importorskip("sympy")
    n, y = sympy.symbols("n y")
    formulas = sympy.Matrix([1 / n**2, 1 / y**2])
    with pytest.raises(ValueError, match="free symbols n, y"):
        ms.sum_series(formulas, [1, inf])
    with pytest.raises(ValueError, match="free symbols n, y"):
        ms.extrapolate(formulas)


def test_powers_of_integers_do_not_wrap_around():
    result = ms.sum_series(lambda k: np.array([10, 20]) ** k / math.factorial(k), [0, inf])
    assert_entries(result, lambda: [exp(10), exp(20)], 14)


def test_terms_that_cancel_in_floats():
    a = [1.0, 2.0, 3.0]
    result = ms.sum_series(lambda k: np.log(1 + np.array(a) / k**2), [1, inf])
    assert_entries(result, lambda: [mp.log(mp.sinc(1j * pi * mp.sqrt(x)).real) for x in a], 9)


def test_a_zero_of_a_wave_is_not_taken_for_noise():
    x = np.linspace(0.01, 6.27, 100)[[1, 48]]
    result = ms.sum_series(lambda k: np.sin(k * x) / k, [1, inf])
    assert_entries(result, lambda: [(pi - a) / 2 for a in x], 11)


@pytest.mark.parametrize("index", [33, 60, 71])
def test_an_entry_that_is_zero_until_the_others_have_converged(index):
    result = ms.sum_series(lambda k: [1 / mp.fac(k), int(k == index)], [0, inf])
    assert result.value[1] == 1

"""Data as people hold it gives what a clean list gives, or an error that names the cause."""

import array
import csv
import ctypes
import io
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import count, repeat
from math import factorial

import numpy as np
import pytest
from checks import assert_converged, assert_covers, log2_sums
from hypothesis import example, given
from hypothesis import strategies as st
from mpmath import inf, log, matrix, mp, mpc, mpf, sqrt

import mpmath_multistep as ms
from mpmath_multistep import theory
from mpmath_multistep._input.reading import iterate, read_all, read_number, stated_bits
from mpmath_multistep._terms.uncertainty import uncertainties

need = pytest.importorskip

EXACT = [Fraction((-1) ** k, k + 1) for k in range(13)]
FLOATS = [float(x) for x in EXACT]
LINES = [f"{x:.11e}" for x in FLOATS]


def outcome(result):
    return result.value, result.error, result.converged


READERS = {
    "sum_series": lambda x: outcome(ms.sum_series(x)),
    "extrapolate": lambda x: outcome(ms.extrapolate(x)),
    "continue_series": lambda x: outcome(ms.continue_series(x, 2)),
    "pade": lambda x: ms.pade_approximant(x, 6, 6),
    "approximant": lambda x: ms.multistep_approximant(x, 2, 2),
    "shanks": lambda x: ms.multistep_shanks(x, 2),
    "transform": lambda x: ms.multistep_transform(x, 2, 1),
    "update": lambda x: ms.multistep(1).update(x),
    "update_psum": lambda x: ms.multistep(1).update_psum(x),
    "theory": lambda x: theory.determinant_transform(x, 2, 1),
}


def fmpqs():
    return [need("flint").fmpq(x.numerator, x.denominator) for x in EXACT]


SINGLES = [np.float32(x) for x in FLOATS]
HOLDERS = {
    "row": (lambda: np.array([FLOATS]), FLOATS),
    "column": (lambda: np.array([FLOATS]).T, FLOATS),
    "np.matrix": (lambda: np.array([FLOATS]).view(np.matrix), FLOATS),
    "nested row": (lambda: [EXACT], EXACT),
    "nested column": (lambda: [(x,) for x in EXACT], EXACT),
    "mp.matrix": (lambda: matrix([FLOATS]), [mpf(x) for x in FLOATS]),
    "unmasked": (lambda: np.ma.array(FLOATS, mask=False), FLOATS),
    "array": (lambda: array.array("f", FLOATS), SINGLES),
    "memoryview": (lambda: memoryview(array.array("f", FLOATS)), SINGLES),
    "half view": (lambda: memoryview(np.float16(FLOATS)), list(np.float16(FLOATS))),
    "ctypes": (lambda: (ctypes.c_float * 13)(*FLOATS), SINGLES),
    "Series": (lambda: need("pandas").Series(SINGLES, range(26, 0, -2), "float32"), SINGLES),
    "nullable": (lambda: need("pandas").Series(FLOATS, dtype="Float32"), SINGLES),
    "Index": (lambda: need("pandas").Index(FLOATS, dtype="float32"), SINGLES),
    "frame row": (lambda: need("pandas").DataFrame([FLOATS]), FLOATS),
    "frame column": (lambda: need("pandas").DataFrame({"cols": np.array(SINGLES)}), SINGLES),
    "sympy row": (lambda: need("sympy").Array([FLOATS]), FLOATS),
    "sympy column": (lambda: need("sympy").Array([[x] for x in FLOATS]), FLOATS),
    "fmpq": (fmpqs, EXACT),
    "fmpq_mat": (lambda: need("flint").fmpq_mat([fmpqs()]), EXACT),
    "file": (lambda: io.StringIO("\ufeff" + "\r\n".join(LINES) + "\r\n\r\n \r\n"), LINES),
    "bytes": (lambda: io.BytesIO("\n".join(LINES).encode("utf-8-sig") + b"\n\n"), LINES),
    "csv column": (lambda: csv.reader([*LINES, ""]), LINES),
    "csv row": (lambda: csv.reader([",".join(LINES), ""]), LINES),
    "Fortran": (lambda: [x.replace("e", "D") for x in LINES], LINES),
    "typeset": (lambda: [f"\xa0{x}".replace("-", "−") for x in LINES], LINES),
}
POLYNOMIALS = {
    "Polynomial": (lambda: np.polynomial.Polynomial(FLOATS), FLOATS),
    "poly1d": (lambda: np.poly1d(FLOATS[::-1]), FLOATS),
    "fmpq_poly": (lambda: need("flint").fmpq_poly(fmpqs()), EXACT),
    "fmpq_series": (lambda: need("flint").fmpq_series(fmpqs(), prec=13), EXACT),
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("holder", HOLDERS)
def test_a_container_is_read_like_a_list(holder, reader):
    make, clean = HOLDERS[holder]
    assert READERS[reader](make()) == READERS[reader](clean)


@pytest.mark.parametrize("reader", ["continue_series", "pade", "approximant", "transform"])
@pytest.mark.parametrize("holder", POLYNOMIALS)
def test_a_polynomial_is_its_ascending_coefficients(holder, reader):
    make, clean = POLYNOMIALS[holder]
    assert READERS[reader](make()) == READERS[reader](clean)


def test_a_polynomial_with_an_interval_is_a_function():
    assert_converged(ms.sum_series(np.polynomial.Polynomial([0, 1]), [1, 100]), lambda: 5050)


def test_indexed_symbols_are_no_rows():
    S = need("sympy").IndexedBase("S")
    assert list(iterate("seq", [S[0], S[1]])) == [S[0], S[1]]


def test_a_series_knows_its_last_zeros():
    assert list(iterate("c", need("flint").fmpz_series([1, 2], prec=4))) == [1, 2, 0, 0]


def with_gap(gap):
    return [*LINES[:2], gap, *LINES[3:]]


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: np.ma.array(FLOATS, mask=np.arange(13) == 2), "is missing"),
        (lambda: with_gap(np.ma.masked), "is missing"),
        (lambda: need("pandas").Series([1, 2, None] * 5, dtype="Int64"), "is missing"),
        (lambda: with_gap(need("pandas").NA), "is missing"),
        (lambda: with_gap(" \n"), "blank, which is ambiguous"),
        (lambda: with_gap("0." + "3" * 200 + ",5" + "0" * 200), "3,50.* ambiguous.*decimal comma"),
        (lambda: with_gap("1,234.5"), "ambiguous"),
        (lambda: with_gap("(0.5)"), "ambiguous: a spreadsheet"),
        (lambda: with_gap("1 234.5"), "ambiguous"),
        (lambda: with_gap("1\xa00.5"), "ambiguous"),
        (lambda: with_gap("0." + "3" * 200 + "O" + "3" * 200), "unexpected 'O'"),
        (lambda: with_gap(need("flint").arb(1, "inf")), "infinite radius"),
        (lambda: with_gap(need("flint").nmod(1, 5)), "must be a number"),
        (lambda: io.BytesIO("\n".join(LINES).encode("utf-16-le")), "encoding"),
        (lambda: io.StringIO("\n".join(["I", *LINES])), "heading"),
        (lambda: np.arange(13).astype("datetime64[ns]"), "must be a number"),
        (lambda: np.arange(13).astype("timedelta64[ns]"), "must be a number"),
        (lambda: [FLOATS, FLOATS], "matrix"),
        (lambda: need("pandas").DataFrame([FLOATS, FLOATS]), "matrix"),
        (lambda: need("flint").fmpz_mat(4, 4), "matrix"),
        (lambda: bytearray(b"0.5\n" * 9), "ordered collection"),
        (lambda: memoryview(b"0.5\n" * 9), "raw bytes"),
    ],
)
def test_what_is_refused(make, text, reader):
    data = make()
    with pytest.raises((TypeError, ValueError), match=text):
        READERS[reader](data)
    assert mp.prec == 53


@pytest.mark.parametrize("reader", ["continue_series", "pade"])
def test_other_bases_are_ambiguous(reader):
    with pytest.raises(ValueError, match=r"Chebyshev.*ambiguous"):
        READERS[reader](np.polynomial.Chebyshev(FLOATS))
    with pytest.raises(ValueError, match=r"domain.*ambiguous"):
        READERS[reader](np.polynomial.Polynomial(FLOATS, domain=[0, 1]))


def test_iterators_are_read_no_further_than_asked():
    source = count()
    assert next(iterate("terms", source)) == 0
    assert next(source) == 1
    with pytest.raises(ValueError, match="blank"):
        ms.sum_series(repeat(""))


@pytest.mark.parametrize(
    ("value", "spellings"),
    [
        (-0.125, ["−0.125", "-1.25D-1", "-1.25q-01", "-1.25*^-1", "-1.25`20.*^-1", "-.125``9"]),
        (
            -0.125,
            [
                "- 1/8",
                '"-0.125"',
                "-1.25 E-1",
                "–1.25 × 10^−1",
                "ï»¿-0.125",
                "-0.125`",
                "-1.25e - 1",
            ],
        ),
        (1234.5, ["1_234.5", "1\xa0234.5", "1'234.5", "1\u202f234.500\u202f00", b"1234.5\r\n"]),
        (1 + 2j, ["1+2i", "1 + 2*I", "1. + 2. I", "(1+2j)", "1.0 + 2.0im", "(1.0D0, 2.0D0)"]),
        (1 - 1j, ["1-i", "1 - I", "1.`9 - 1.`9*I", "2/2 - 3/3*I", "(1.,-1.)"]),
        (1j, ["I", "1j", "+i"]),
        (15 * 10**99, ["0.15+101", "15*^99"]),
        (-inf, ["-Infinity", "−∞", Decimal("-inf")]),
    ],
)
def test_notations(value, spellings):
    assert [read_number(mp, x, "x") for x in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    "text",
    ["1+100", "1.5-2", "1/0", "1/2i", "i", ".", "-", "1e", "1.2.3", "2²", "*i", "(1,5)", "5%"],
)
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="x is not a number"):
        read_number(mp, text, "x")


def test_very_long_and_very_small_decimals():
    assert read_number(mp, "0." + "3" * 5000, "x") == mpf(1) / 3
    assert mp.almosteq(log(read_number(mp, "1e-123456789", "x"), 10), -123456789)


@pytest.mark.parametrize(
    "convert",
    [
        np.int64,
        np.array,
        str,
        Decimal,
        Fraction,
        lambda n: f"{3 * n}/3",
        lambda n: need("sympy").Integer(n),
        lambda n: need("gmpy2").mpz(n),
        lambda n: need("flint").fmpz(n),
        lambda n: need("flint").arb(n),
    ],
)
def test_integers_are_exact(convert):
    assert read_number(mp, convert(2**60 + 1), "x") == 2**60 + 1


@given(st.fractions() | st.floats(allow_nan=False, allow_infinity=False), st.integers(2, 200))
@example(Fraction(9, 8), 3)
@example(Fraction(-11, 8), 3)
@example(Fraction(2**70 - 1, 2**9), 53)
@example(-5e-324, 53)
def test_the_quick_conversions_agree_with_mpmath(x, prec):
    with mp.workprec(prec):
        if isinstance(x, float) or x.denominator == 1:
            expected = mp.convert(x if isinstance(x, float) else int(x))
        else:
            expected = mp.fdiv(x.numerator, x.denominator)
        assert read_all(mp, [x], "x")[0]._mpf_ == expected._mpf_


def test_gmpy2():
    gmpy2 = need("gmpy2")
    assert read_number(mp, gmpy2.mpc(1.5, -2), "x") == mpc(1.5, -2)
    assert read_all(mp, [gmpy2.mpfr(0), gmpy2.mpfr(4)], "x") == [0, 4]
    assert ms.sum_series([1, gmpy2.mpfr("-inf")]).value == -inf
    assert_converged(ms.sum_series(lambda k: 2**-k, [0, gmpy2.inf()]), lambda: 2)
    with pytest.raises(ValueError, match="NaN"):
        ms.sum_series([gmpy2.nan()])


def balls(S, kind="arb"):
    flint = need("flint")
    return [
        getattr(flint, kind)(flint.arb(float(x) + 1e-9 * (-1) ** (n // 3), 2e-9))
        for n, x in enumerate(S)
    ]


@pytest.mark.parametrize(
    ("convert", "digits"),
    [
        (lambda S: np.array(S, dtype=np.float16), 1),
        (lambda S: np.array(S, dtype=np.complex64), 4),
        (lambda S: np.array(S, dtype=np.float32).tolist(), 4),
        (lambda S: np.array(S, dtype=float).astype(np.longdouble), 13),
        (lambda S: [np.clongdouble(x.numerator) / x.denominator for x in S], 13),
        (lambda S: [f"{float(x):.18e}" for x in S], 13),
        (lambda S: [f"{float(x):.30f}" for x in S], 13),
        (lambda S: [f"{float(x)}`" for x in S], 13),
        (lambda S: [f"{float(x):.9f}12345`9." for x in S], 6),
        (lambda S: [f"{float(x):.9f}12345``9" for x in S], 6),
        (lambda S: [need("gmpy2").mpc(float(x)) for x in S], 13),
        (lambda S: [need("flint").arb(float(x)) for x in S], 13),
        (lambda S: [need("flint").arf(float(x)) for x in S], 13),
        (balls, 6),
        (lambda S: balls(S, "acb"), 6),
    ],
)
def test_the_error_allows_for_the_real_precision(convert, digits):
    mp.dps = 40
    result = ms.extrapolate(convert(log2_sums(41)))
    assert_covers(result, lambda: log(2))
    assert result.digits >= digits
    assert not result.converged


def test_underflow_and_radius_are_absolute_errors():
    items = [np.float16(2.0**-22), need("flint").arb(0, 2.0**-30)]
    noise = uncertainties(items, read_all(mp, items, "x"), 0, 53, None)
    assert noise == pytest.approx([-24, -30])
    assert stated_bits(items[1]) == 0


def test_results_in_a_list_keep_their_error():
    members = [ms.sum_series(lambda k: (-1) ** k / (k + 1), [0, n]) for n in range(60)]
    mp.dps = 30
    result = ms.extrapolate(members)
    assert_covers(result, lambda: log(2))
    assert result.digits >= 12


def test_balls_around_zero_do_not_spoil_an_approximant():
    arb = need("flint").arb
    coeffs = [(arb.pi() * j / 2).cos() / factorial(j) for j in range(5)]
    assert mp.almosteq(ms.pade_approximant(coeffs, 2, 2)(1), mpf(7) / 13, 1e-13)


@pytest.mark.parametrize("convert", [np.float32, lambda x: f"{x:.40f}"])
def test_one_coefficient_with_few_digits_does_not_spoil_an_approximant(convert):
    coeffs = [convert(10.0 ** (-5 * j) / factorial(j)) for j in range(9)]
    assert mp.almosteq(ms.pade_approximant(coeffs, 4, 4)(10**5), mp.e, 1e-3)


@pytest.mark.parametrize("kind", ["arb", "arf"])
def test_the_infinities_of_flint(kind):
    assert read_number(mp, getattr(need("flint"), kind)(float("-inf")), "x") == -inf


def test_values_of_a_term_function():
    flint, mp.dps = need("flint"), 30
    assert_converged(
        ms.sum_series(lambda k: flint.fmpq(1, int(k) ** 2), [1, inf]), lambda: mp.zeta(2)
    )
    rough = ms.sum_series(lambda k: flint.arb(2).sqrt() / 3 ** int(k), [0, inf])
    assert_covers(rough, lambda: 1.5 * sqrt(2))
    assert 12 <= rough.digits <= 16
    with pytest.raises(ValueError, match="missing"):
        ms.sum_series(lambda k: np.ma.masked if k == 3 else 2**-k, [0, inf])


def test_no_library_is_imported_to_read_data():
    script = (
        "import sys, array, mpmath_multistep as ms;"
        "ms.sum_series(array.array('f', [1, .5, .25])); ms.extrapolate(['1', b'0.5']);"
        "assert not {'numpy', 'pandas', 'flint', 'sympy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)

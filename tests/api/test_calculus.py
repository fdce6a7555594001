"""The package's own nsum, nprod and limit."""

import pickle
import subprocess
import sys
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from checks import assert_converged, assert_right
from everyday import GEOMETRIC, PROBLEMS
from mpmath import fp, inf, log, mp, mpc, mpf, pi, sin, zeta

import mpmath_multistep as ms

EVERYDAY = PROBLEMS | GEOMETRIC


def alternating(k):
    return (-1) ** k / (k + 1)


@pytest.mark.parametrize(
    ("name", "dps"),
    [(name, dps) for name in EVERYDAY for dps in (15, 30) if (name, dps) != ("Madelung", 30)],
)
def test_the_examples_of_mpmaths_manual(name, dps):
    mp.dps = dps
    function, f, arguments, value, options = EVERYDAY[name]
    assert_right(getattr(mp, function)(f, *arguments, method="multistep", **options), value)


def test_a_star_import_leaves_mpmaths_functions_alone():
    assert not {"nsum", "nprod", "limit"} & set(ms.__all__)
    assert {"nsum", "nprod", "limit"} <= set(dir(ms))


def test_they_need_no_plug_in():
    ms.unregister()
    try:
        assert_right(ms.nsum(lambda k: 1 / k**2, [1, inf]), lambda: zeta(2))
    finally:
        ms.register()


def test_a_worker_process_needs_no_import_of_its_own():
    code = (
        "import pickle, sys; print(pickle.load(sys.stdin.buffer)(lambda k: 1 / k**2, [1, 'inf']))"
    )
    sent = pickle.dumps(ms.nsum)
    assert subprocess.check_output([sys.executable, "-c", code], input=sent).startswith(b"1.644934")


def test_full_output_gives_a_result_and_no_warning():
    product = ms.nprod(lambda k: 1 - 1 / k**2, [2, inf], full_output=True)
    assert_converged(product, lambda: 0.5)
    assert_converged(ms.limit(lambda x: sin(2 * x) / x, 0, full_output=True), lambda: 2)
    assert not ms.nsum(lambda k: 1 / k, [1, inf], full_output=True).converged
    assert ms.limit(lambda n: (-1) ** n, inf, full_output=True).antilimit
    with pytest.raises(mp.NoConvergence, match="no limit"):
        ms.limit(lambda n: (-1) ** n, inf, full_output=True, strict=True)


def test_the_warning_points_at_the_caller():
    with pytest.warns(ms.ConvergenceWarning) as caught:
        ms.nsum(lambda k: 1 / k, [1, inf])
    assert caught[0].filename == __file__


def test_they_take_all_our_options():
    assert ms.nsum(alternating, [0, inf], m=3, full_output=True).m == 3
    assert ms.nsum(alternating, [0, inf], method="multistep(2)", full_output=True).m == 2
    assert ms.nsum(alternating, [0, inf], data_dps=8, full_output=True).digits <= 8
    assert type(ms.nsum(alternating, [0, inf], ctx=fp)) is float
    rough = ms.nprod(lambda k: 10**9 if k == 1 else 1 - 1 / k**2, [1, inf], tol=1e-6)
    assert abs(rough / 5e8 - 1) < 1e-6


def test_they_pass_mpmaths_methods_on():
    theirs = mpmath.nsum(alternating, [0, inf], method="levin", levin_variant="t")
    assert ms.nsum(alternating, [0, inf], method="levin", levin_variant="t") == theirs


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: ms.nsum(alternating), TypeError, "interval"),
        (lambda: ms.nsum([1, 2], [0, 1]), TypeError, "sum_series"),
        (lambda: ms.nsum(alternating, [0, inf], method="levn"), ValueError, "malformed"),
        (lambda: ms.nsum(alternating, [0, inf], tolerance=1), TypeError, "tolerance"),
        (lambda: ms.nsum(abs, [0, 1], method="r", full_output=True), ValueError, "our method"),
        (lambda: ms.nsum(abs, [0, 1], method="multistep(2)", m=3), ValueError, "contradicts"),
        (lambda: ms.nsum(max, [0, 10**4], [0, 10**4]), ValueError, "maxterms"),
        (lambda: ms.limit(abs, 0, direction=0), ValueError, "direction"),
        (lambda: ms.limit(abs, mp.nan), ValueError, "x is NaN"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        call()
    assert mp.prec == 53


@pytest.mark.parametrize("traps", [False, True])
@pytest.mark.parametrize("x", [1.5, 2.5, 7.25])
def test_a_real_product_is_real_and_has_its_sign(x, traps, monkeypatch):
    monkeypatch.setattr(mp, "trap_complex", traps)
    product = mp.nprod(lambda k: 1 - x**2 / k**2, [1, inf], method="multistep")
    assert type(product) is mpf
    assert_right(product, lambda: sin(pi * x) / (pi * x))
    assert mp.nprod(lambda k: -k, [1, 5], method="multistep") == -120


def test_a_complex_product():
    z = mpc(1.5, 2)
    assert_right(ms.nprod(lambda k: 1 - z**2 / k**2, [1, inf]), lambda: sin(pi * z) / (pi * z))


@pytest.mark.parametrize(
    ("call", "method"),
    [
        (lambda: ms.sum_series(alternating, [0, inf]), "epsilon table"),
        (lambda: ms.sum_series(lambda k: 1 / k**2, [1, inf]), "d-transformation"),
        (lambda: ms.sum_series(lambda k: 1 / k**2, [1, inf], m=1), "epsilon table"),
        (lambda: ms.sum_series(lambda k: 1 / mp.fac(k), [0, inf]), "direct summation"),
        (lambda: ms.sum_series([1 / k**2 for k in range(1, 20)], m=1), "epsilon table"),
        (lambda: ms.extrapolate(lambda n: log(n) / log(n + 1)), "last member"),
        (lambda: ms.extrapolate([1 + 2 / mpf(n) ** 0.5 for n in range(1, 20)]), "d-transformation"),
    ],
)
def test_a_result_says_what_gave_it(call, method):
    result = call()
    assert result.method == method
    assert method in result.message


@pytest.mark.parametrize("maxterms", [1, 2, 3, 4])
@pytest.mark.parametrize("call", [ms.nsum, ms.nprod])
def test_a_handful_of_terms_is_flagged(call, maxterms):
    assert not call(lambda k: 1 / k**2 + 1, [1, inf], maxterms=maxterms, full_output=True).converged


def test_the_antilimit_of_a_sequence_is_no_limit():
    result = ms.limit(lambda n: 3 + (-2) ** n, inf, full_output=True)
    assert (result.value, result.converged, result.antilimit) == (3, False, True)


def test_an_infinite_factor_keeps_the_sign_of_the_product():
    assert ms.nprod(lambda k: inf if k == 2 else -mpf(k), [1, 2]) == -inf


def test_terms_that_seem_constant_claim_nothing():
    result = ms.nsum(lambda k: 1 / k**2, [10**400, inf], maxterms=2000, full_output=True)
    assert abs(result.value - mpf(10) ** -400) <= result.error


def test_finite_ranges_that_cancel_or_fail():
    assert ms.nsum(lambda k: mp.sin(k), [-40, 40]) == 0
    with pytest.raises(IndexError):
        ms.nsum(lambda k: ([1] * 30)[int(k)], [0, 40])


def test_a_real_product_whose_sign_never_settles_is_real_and_flagged():
    result = ms.nprod(lambda k: -1 - 1 / k**2, [1, inf], full_output=True)
    assert isinstance(result.value, mpf)
    assert result.digits == 0


def test_a_zero_factor_before_an_infinite_one_decides():
    assert ms.nprod(lambda k: [0, inf][int(k)], [0, 1]) == 0


def test_an_interval_of_iv_gives_its_two_ends():
    assert ms.nsum(lambda k: k, mpmath.mpi(1, 4)) == 10


@pytest.mark.parametrize("whole", [mpf, float, Fraction, Decimal, mpc, np.float32, np.int16])
def test_a_count_may_be_a_whole_number_of_any_type(whole):
    counts = {"maxterms": 1000, "workprec": 200, "maxprec": 900, "data_dps": 9, "m": 2}
    given = {name: whole(count) for name, count in counts.items()}
    result = ms.nsum(alternating, [0, inf], full_output=True, **given)
    assert result == ms.nsum(alternating, [0, inf], full_output=True, **counts)
    assert_right(mp.nsum(alternating, [0, inf], method="multistep", maxterms=whole(99)), mp.ln2)


@pytest.mark.parametrize(
    "count", [mpf(2.5), True, np.True_, mp.nan, 1j, "many", mpf("1e999999999")]
)
def test_what_is_no_count(count):
    with pytest.raises(TypeError, match="maxterms must be an integer"):
        ms.nsum(alternating, [0, inf], maxterms=count)


def test_context_variables_are_left_as_they_were():
    variable = ContextVar("variable", default=0)
    ms.nsum(lambda k: (variable.set(1), 2**-k)[1], [0, inf])
    assert variable.get() == 0


def test_a_product_keeps_a_small_imaginary_part():
    assert_right(ms.nprod(lambda k: mpc(1, 1e-30), [1, 3]).imag, lambda: 3 * mpf(1e-30))
    assert type(ms.nprod(lambda k: mpc(2, (-1) ** k), [1, 4])) is mpf

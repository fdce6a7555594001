"""Whatever interrupts a call, nothing outside it computes differently afterwards."""

import contextvars
import functools
import math
import signal
import subprocess
import sys
import warnings
from itertools import count

import pytest
from checks import assert_right
from mpmath import e, exp, fac, inf, libmp, log, mp, mpf, sin

import mpmath_multistep as ms

CALLS = {
    "floats": lambda: ms.sum_series(lambda k: math.exp(-k) / k, [1, inf]),
    "limit": lambda: ms.limit(lambda x: sin(x) / x, 0),
    "product": lambda: ms.nprod(lambda k: 1 - 2**-k, [1, inf]),
    "list": lambda: ms.sum_series(mpf(-1) ** k / k for k in count(1)),
    "integral": lambda: ms.quadosc(lambda x: exp(-9 * x), [0, inf], omega=1, tol=1e-3),
}


def places(call, interrupt_at=None):
    """Each line of the package that ``call`` runs. It is interrupted at the given one."""
    seen = {}

    def trace(frame, event, _):
        if "mpmath_multistep" not in frame.f_code.co_filename:
            return None
        place = frame.f_code.co_filename, frame.f_lineno
        if event == "line":
            seen[place] = None
            if place == interrupt_at:
                raise KeyboardInterrupt
        return trace

    outer = sys.gettrace()
    sys.settrace(trace)
    try:
        call()
    except KeyboardInterrupt:
        return None
    finally:
        sys.settrace(outer)
    return list(seen)


@pytest.mark.parametrize(
    ("name", "stride"),
    [("floats", 7), *(pytest.param(name, 1, marks=pytest.mark.sweep) for name in CALLS)],
)
def test_an_interrupt_at_each_line_in_turn(name, stride):
    gmpy2 = sys.modules.get("gmpy2")

    def state():
        arithmetic = gmpy2 and gmpy2.get_context().precision
        return mp.prec, float(mpf(1)), mpf(0.1), arithmetic, dict(contextvars.copy_context())

    call = CALLS[name]
    expected, before, interrupted = call(), state(), 0
    for place in places(call)[::stride]:
        interrupted += places(call, place) is None
        assert state() == before, place
    assert interrupted > 50
    assert call() == expected
    with pytest.warns(ms.ConvergenceWarning):
        ms.nsum(lambda k: 1 / k, [1, inf])


def test_floats_are_never_changed_and_mpmath_is_left_as_it_was():
    codes, seen = (libmp.from_float.__code__, libmp.to_float.__code__), []
    method = vars(type(mpf(1)).__mro__[1]).get("__float__")

    def term(k):
        seen.append(float(mpf(1)) == 1 and mpf.__float__ is method)
        return math.exp(-k) / k

    ms.sum_series(term, [1, inf])
    assert all(seen)
    assert (libmp.from_float.__code__, libmp.to_float.__code__) == codes


@pytest.mark.parametrize("exception", [TimeoutError, RuntimeError])
@pytest.mark.parametrize("term", [lambda k: 1 / k**2, lambda k: 1 / fac(k), lambda k: sin(k) / k])
def test_an_exception_that_does_not_come_again_is_not_swallowed(term, exception):
    calls = []
    ms.nsum(lambda k: calls.append(k) or term(k), [1, inf])
    for fatal in range(0, len(calls) - 4, 3):
        readings = count()

        def interrupted(k, readings=readings, fatal=fatal):
            if next(readings) == fatal:
                raise exception
            return term(k)

        with pytest.raises(exception):
            ms.nsum(interrupted, [1, inf])


@pytest.mark.skipif(not hasattr(signal, "SIGUSR1"), reason="needs POSIX signals")
def test_what_a_signal_has_cut_short_is_not_repeated():
    def handler(*_):
        raise ValueError("time is up")

    def member(n):
        if n > 1000:
            signal.raise_signal(signal.SIGUSR1)
            pytest.fail("the handler has not run")
        return 1 / n

    previous = signal.signal(signal.SIGUSR1, handler)
    try:
        with pytest.raises(ValueError, match="time is up"):
            ms.limit(member, inf)
    finally:
        signal.signal(signal.SIGUSR1, previous)


def test_a_function_that_stores_its_values_is_never_asked_for_few_bits():
    mp.dps = 500
    term = functools.cache(lambda k: exp(-k) / fac(k))
    assert_right(ms.nsum(term, [0, inf]), lambda: exp(1 / e))
    assert_right(term(mpf(200)), lambda: exp(-200) / fac(200))


def test_a_finite_range_is_never_left():
    def term(k):
        assert 1 <= k <= 100
        return math.log(k) / mpf(3)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert_right(ms.nsum(term, [1, 100]), lambda: log(fac(100)) / 3, 14)


def test_a_route_that_would_fill_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr("mpmath_multistep._summation.streams.MOST_BITS", 2**17)
    mp.dps = 100
    with pytest.raises(ValueError, match="the limit is 1 GiB"):
        ms.nsum(lambda k: log(k) / k**2, [1, inf])
    assert mp.dps == 100


@pytest.mark.sweep
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("term", "truth"), [("(-1)**k/k", "-log(2)"), ("2**-k/k", "log(2)")])
def test_many_digits_keep_few_numbers(term, truth):
    pytest.importorskip("gmpy2")
    code = (
        "from mpmath import *; from mpmath_multistep import nsum; mp.dps = 20000;"
        f"assert almosteq(nsum(lambda k: {term}, [1, inf]), {truth});"
        "print(next(x.split()[1] for x in open('/proc/self/status') if 'VmHWM' in x))"
    )
    assert (
        int(subprocess.check_output([sys.executable, "-c", code])) < 100_000
    )  # kB; all take 220,000


@pytest.mark.parametrize(
    "call",
    [
        lambda: ms.sum_series(lambda k: mp.expj(k) / k / 10**60, [1, mp.inf]),
        lambda: ms.sum_series(lambda k: k ** -mp.mpc(2, 1) * 10**60, [1, mp.inf]),
        lambda: ms.sum_series(lambda k: mp.expj(k / 3000) / k / 10**60, [1, mp.inf]),
        lambda: ms.sum_series([mp.expj(k) / k / 10**60 for k in range(1, 30)]),
        lambda: ms.continue_series([mp.mpc(0, 1) ** j / (j + 1) / 10**60 for j in range(30)], 9),
    ],
)
def test_the_callers_gmpy2_context_has_no_say(call):
    gmpy2 = pytest.importorskip("gmpy2")
    expected = call()
    with gmpy2.ieee(32):
        assert call() == expected

"""The clock only notices terms that grow dearer, so a slower machine gives the same answer."""

import time
from itertools import count

import pytest
from checks import Counted, assert_converged
from everyday import PROBLEMS
from known_series import CONVERGENT, HARD, NO_SUM
from mpmath import inf, mp, mpf, zeta

import mpmath_multistep as ms

SERIES = CONVERGENT | HARD | NO_SUM
real_clock = time.perf_counter


def fast_clock():
    return lambda: 40 * real_clock()


def stalling_clock():
    """It loses a second at every 101st reading."""
    readings = count()
    return lambda: real_clock() + next(readings) // 101


@pytest.mark.parametrize("clock", [fast_clock, stalling_clock])
@pytest.mark.parametrize(
    "call",
    [
        *(
            lambda s=SERIES[name]: ms.sum_series(s.term, [s.start, inf])
            for name in ("e", "log(k)/k^2", "long plateau", "Gauss", "Vacca", "1/k", "second peak")
        ),
        *(
            lambda p=PROBLEMS[name]: getattr(ms, p.function)(
                p.f, *p.arguments, **p.options, full_output=True
            )
            for name in ("Eisenstein", "Wallis' limit", "Wallis' product")
        ),
        lambda: ms.sum_series(mpf(-1) ** k / k for k in count(1)),
    ],
)
def test_cheap_terms_give_the_same_result_on_any_clock(call, clock, monkeypatch):
    expected = call()
    monkeypatch.setattr(time, "perf_counter", clock())
    assert call() == expected


def dearer(cost, monkeypatch):
    """1/k², on a clock that only this function advances, by ``cost(k)`` seconds a call."""
    elapsed, readings = [0.0], count()
    monkeypatch.setattr(time, "perf_counter", lambda: elapsed[0] + 1e-5 * next(readings))

    def term(k):
        elapsed[0] += cost(int(k))
        return 1 / k**2

    return Counted(term), elapsed


def test_terms_that_cost_as_much_as_their_index_are_not_followed_far(monkeypatch):
    term, elapsed = dearer(lambda k: 1e-6 * k, monkeypatch)
    assert_converged(ms.sum_series(term, [1, inf]), lambda: zeta(2))
    assert max(term.calls) < 20000
    assert elapsed[0] < 1


@pytest.mark.parametrize("base", [1.5, 2, 4])
def test_a_cost_that_explodes_ends_in_a_result(base, monkeypatch):
    mp.dps = 100
    term, elapsed = dearer(lambda k: 1e-7 * base**k, monkeypatch)
    result = ms.sum_series(term, [1, inf])
    assert "too costly" in result.message
    assert abs(result.value - zeta(2)) <= result.error
    assert elapsed[0] < 100


def test_one_quick_call_does_not_make_the_others_look_dear(monkeypatch):
    term, _ = dearer(lambda k: 0.03 * (k > 3), monkeypatch)
    assert_converged(ms.sum_series(term, [1, inf]), lambda: zeta(2))

    def stepped(k):
        return 0 * term(k + 1) + 2**-k + (k >= 100) * 2 ** (100 - k)

    assert_converged(ms.sum_series(stepped, [0, inf]), lambda: 4)


def test_nor_does_one_quick_item_of_a_generator(monkeypatch):
    term, _ = dearer(lambda k: 0.2 * (k > 1), monkeypatch)
    assert_converged(ms.sum_series(term(mpf(k)) for k in count(1)), lambda: zeta(2))


@pytest.mark.parametrize("power", [1, 2])
def test_a_growing_cost_is_noticed_before_a_term_takes_10_ms(power, monkeypatch):
    term, _ = dearer(lambda k: 1e-3 * (k / 400) ** power, monkeypatch)
    assert_converged(ms.sum_series(term, [1, inf]), lambda: zeta(2))
    assert 1e-3 * (max(term.calls) / 400) ** power < 0.01


def test_members_whose_cost_explodes():
    assert ms.limit(lambda n: mp.cosh(2**n) / mp.exp(2**n), inf) == 0.5


@pytest.mark.parametrize("tick", [1e-4, 1e-3, 1.6e-2])
def test_a_coarse_clock_does_no_harm(tick, monkeypatch):
    term, elapsed = dearer(lambda k: 1e-5 * k, monkeypatch)
    monkeypatch.setattr(time, "perf_counter", lambda: elapsed[0] // tick * tick)
    assert_converged(ms.sum_series(term, [1, inf]), lambda: zeta(2))

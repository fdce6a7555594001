"""``pade_approximant`` and ``multistep_approximant``."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from statistics import median_high
from typing import Any

from .._approximant import Approximant
from .._core.numbers import INF, Context, Number, checked_context, rounded, size, working_context
from .._input.fields import Field, dyadic_field, exact_field
from .._input.keywords import read_tolerance
from .._input.reading import read_all, read_count, read_m
from .._terms.uncertainty import uncertainties
from .._transformations.pade import exact_pade, floating_pade
from .._transformations.polynomials import Polynomial, cancelled, taylor, valuation
from .._transformations.quotient import multistep_quotient
from .inputs import first_coefficients

#: By default, changes of this many bits above the coefficients' last place count as noise.
NOISE_BITS = 6

#: Bits of the elimination beyond twice the data's. Its own rounding then stays far below theirs.
GUARD_BITS = 64

#: The highest degree of a denominator that comes from an elimination. Its memory grows with the
#: cube of the degree, and its time faster still: here it can be minutes.
HIGHEST_DEGREE = 500

#: A Padé denominator of a higher degree must be exact, and may hold this many digits in all.
MOST_DIGITS = 3_000_000

#: Makes a numerator and a denominator from the coefficients and the 1 of an exact field.
Quotient = Callable[[Sequence[Number], Number], tuple[Polynomial, Polynomial]]


def pade_approximant(
    coeffs: Any, L: int, M: int, *, tol: Any = None, ctx: Context = None
) -> Approximant:
    """The Padé approximant [L/M] of Σ c_j z^j, in lowest terms, from c_0 .. c_{L+M}.

    ``coeffs`` is an iterable, a function of j, or a SymPy object. Fractions and exact SymPy
    numbers give exact coefficients.

    Floating coefficients give the approximant of lowest degrees that fits them up to relative
    changes of ``tol``, so that rounding leaves no spurious pole–zero pairs. The default is 64 units
    in their last place. That can cost digits where the exact approximant is ill-conditioned;
    ``tol=0`` turns it off.

    An M above 500 takes exact coefficients, and a denominator of at most 3 million digits in all.

    >>> from mpmath import mpf, nprint
    >>> r = pade_approximant([mpf(3) ** -j + mpf(-7) ** -j for j in range(17)], 8, 8)
    >>> nprint(r.poles())
    [3.0, -7.0]
    """
    L, M = read_count("L", L), read_count("M", M)
    return _approximant(coeffs, L + M + 1, None, L, M, tol, checked_context(ctx))


def multistep_approximant(
    coeffs: Any, k: int, m: int, n: int = 0, *, tol: Any = None, ctx: Context = None
) -> Approximant:
    """e_{k,m}(S_n(z)) as a rational function, for the partial sums S_n(z) of Σ c_j z^j.

    It takes c_0 .. c_{n+(m+1)k} and agrees with the series through z^(n+2k). For m = 1 it is the
    Padé approximant [n+k/k]. ``coeffs`` and ``tol`` are as for :func:`pade_approximant`. For m > 1
    the denominator can have the degree k + (m − 1)k(k + 1)/2, which must not exceed 500.

    >>> from sympy import Rational, Symbol
    >>> multistep_approximant([Rational(1, j + 1) for j in range(4)], 1, 2).as_expr(Symbol("z"))
    (z**2/6 - 5*z/6 + 1)/(z**2/2 - 4*z/3 + 1)
    """
    k, m, n = read_count("k", k), read_m(m), read_count("n", n)
    if m > 1 and (degree := k + (m - 1) * k * (k + 1) // 2) > HIGHEST_DEGREE:
        raise ValueError(
            f"k = {k} and m = {m} give a denominator of degree up to {degree}, and the limit is "
            f"{HIGHEST_DEGREE}. Lower k, or take m = 1"
        )

    def quotient(c: Sequence[Number], one: Number) -> tuple[Polynomial, Polynomial]:
        return multistep_quotient(c, k, m, n, one)

    count = n + (m + 1) * k + 1
    return _approximant(
        coeffs, count, quotient if m > 1 else None, n + k, k, tol, checked_context(ctx)
    )


def _approximant(
    coeffs: Any, count: int, quotient: Quotient | None, L: int, M: int, tol: Any, ctx: Context
) -> Approximant:
    """[L/M] of the series; or, for a ``quotient`` of its coefficients, that in lowest terms."""
    work, prec = working_context(ctx), ctx.prec
    tolerance = read_tolerance(work, "tol", tol)
    items = first_coefficients(ctx, coeffs, count)
    field = exact_field(ctx, items)
    is_rounded = field is None
    with work.workprec(2 * prec + GUARD_BITS):
        values = [] if field else read_all(work, items, "coeffs")
        noise = _relative_noise(items, values, prec) if tol is None else tolerance
        is_exact = field is not None or (
            tol is None and all(isinstance(x, numbers.Rational) for x in items)
        )
        if M > HIGHEST_DEGREE and not is_exact:
            raise ValueError(
                f"the denominator has degree {M}, and the limit for floating coefficients is "
                f"{HIGHEST_DEGREE}. Lower the degree, or give exact coefficients (int, Fraction)"
            )
        if field is None:
            field, items = dyadic_field(work, values), values
        noise = max(noise, GUARD_BITS / 2 - work.prec)
        work.prec += 4 * (count if quotient else min(count, 2 * M + 1))

        # Data that fit [L/M] to the last are in the kernel, where a quotient is noise over noise.
        pole_order, pair = 0, None if is_exact else floating_pade(work, values, L, M, noise)
        if pair is None:
            one = field.enter(work.one if is_rounded else 1)
            c = [field.enter(x) for x in items]
            if is_exact:
                most = MOST_DIGITS if M > HIGHEST_DEGREE else INF
                p, q = cancelled(*quotient(c, one)) if quotient else exact_pade(c, L, M, one, most)
                pair = _leave(field, p), _leave(field, q)
            elif quotient:
                c, L, M, pole_order = _as_series(*quotient(c, one))
                pair = floating_pade(work, _leave(field, c), L, M, noise)
    assert pair is not None
    p, q = pair
    q = [q[0] * 0] * pole_order + q
    if is_rounded:
        p, q = ([rounded(ctx, x) for x in part] for part in (p, q))
    return Approximant(p, q, ctx)


def _leave(field: Field, p: Sequence[Number]) -> Polynomial:
    return [field.leave(x) for x in p]


def _as_series(p: Polynomial, q: Polynomial) -> tuple[Polynomial, int, int, int]:
    """p/q as z^−order times a power series whose [L/M] it is: (coefficients, L, M, order)."""
    if not any(p):
        return p, 0, 0, 0
    order = max(0, valuation(q) - valuation(p))
    p, q = p[valuation(q) - order :], q[valuation(q) :]
    return taylor(p, q, len(p) + len(q) - 1), len(p) - 1, len(q) - 1, order


def _relative_noise(items: Sequence[Any], values: Sequence[Number], prec: int) -> float:
    if not values:
        return -INF
    pairs = zip(uncertainties(items, values, 0, prec, None), values, strict=True)
    levels = [noise - size(x) for noise, x in pairs if x and noise > -INF]
    # The typical level: by the worst, one coefficient without a digit would make noise of all.
    return median_high(levels or [-INF]) + NOISE_BITS - 1

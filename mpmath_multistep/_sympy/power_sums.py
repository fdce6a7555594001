"""Closed forms for inner sums of powers, which would cost O(n) or a series of their own."""

from __future__ import annotations

from typing import Any

import sympy


def power_sum(
    term: sympy.Expr, k: sympy.Symbol, lower: sympy.Expr, upper: sympy.Expr
) -> tuple[sympy.Expr, Any] | None:
    """Σ ``term`` by Hurwitz's ζ, and the condition under which that holds.

    None unless the term is a combination of powers c·(k + β)^−s, and the sum converges.
    """
    total, conditions, harmonic_weight = sympy.S.Zero, [], sympy.S.Zero
    for part in sympy.Add.make_args(term.apart(k) if term.is_rational_function(k) else term):
        c, power = part.as_independent(k, as_Add=False)
        base, exponent = power.as_base_exp() if power.has(k) else (k, sympy.S.Zero)
        if not base.is_polynomial(k):
            return None
        slope, s = base.diff(k), -exponent
        if not (slope.is_number and slope.is_positive and s.is_number and s.is_real):
            return None
        c, beta = c * slope**exponent, (base / slope - k).expand()
        if beta.has(k) or (upper == sympy.oo and s < 1):
            return None
        if not (exponent.is_Integer and exponent >= 0):
            conditions.append(sympy.re(lower + beta, evaluate=False) > 0)
        harmonic_weight += c if s == 1 else 0
        total += c * _tail(s, lower + beta)
        if upper != sympy.oo:
            total -= c * _tail(s, upper + 1 + beta)
    if upper == sympy.oo and harmonic_weight.cancel() != 0:
        return None
    return total, sympy.And(*conditions)


def _tail(s: sympy.Expr, a: sympy.Expr) -> sympy.Expr:
    """Σ_{j≥0} (a + j)^−s, up to a constant where that diverges."""
    if s.is_Integer and s > 0:
        return (-1) ** s / sympy.factorial(s - 1) * sympy.polygamma(s - 1, a, evaluate=False)
    return sympy.zeta(s, a, evaluate=False)

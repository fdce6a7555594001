"""Reading a term as a sum of products whose ratio from one index to the next is rational.

The ratio is read off the factors, which takes a small part of the time of SymPy's ``hypersimp``.
"""

from __future__ import annotations

import math
from collections import Counter
from itertools import product, zip_longest
from typing import Any

import sympy
from sympy.polys.factortools import dup_factor_list

from .exact import Point, substituted

#: Ascending coefficients, which are SymPy numbers.
Coefficients = list[sympy.Expr]

#: A ratio of a higher degree, or a term of more products, is cheaper to evaluate than to expand.
MOST_DEGREE = 128
MOST_PRODUCTS = 64

#: Each residue class is a series of its own, so a longer period does not pay.
MOST_CLASSES = 12

_HALF, _ONE, _ZERO = sympy.S.Half, sympy.S.One, sympy.S.Zero

#: Each function as far as it depends on its arguments: pairs of x and e for factors Γ(x)^e.
_GAMMAS: dict[Any, Any] = {
    sympy.gamma: lambda x: [(x, 1)],
    sympy.factorial: lambda x: [(x + 1, 1)],
    sympy.factorial2: lambda x: [(x / 2 + 1, 1)],
    sympy.binomial: lambda x, k: [(x + 1, 1), (k + 1, -1), (x - k + 1, -1)],
    sympy.RisingFactorial: lambda x, k: [(x + k, 1), (x, -1)],
    sympy.FallingFactorial: lambda x, k: [(x + 1, 1), (x - k + 1, -1)],
    sympy.beta: lambda x, y: [(x, 1), (y, 1), (x + y, -1)],
    sympy.catalan: lambda x: [(x + _HALF, 1), (x + 2, -1)],
}

#: These also have a factor c^x, for an argument x.
_BASES = {sympy.factorial2: sympy.sqrt(2), sympy.catalan: sympy.Integer(4)}


class NoRatio(Exception):
    """The term has no rational ratio that can be read."""


class Ratio:
    """A product as a function of j, where its index is k = ``step``·j + ``shift``.

    It is the polynomial ``weight`` times a core. From j to j + 1 the core gains the factor
    z·Π(j + r)^e·divisor(j)/divisor(j + 1), where ``roots`` gives the e of each r. That holds unless
    j + 1 is one of the ``turns``, at which some Γ enters or leaves its poles.
    """

    def __init__(
        self, factors: list[sympy.Expr], k: sympy.Symbol, step: int, shift: int, outer: Point
    ) -> None:
        self.k, self.step, self.shift, self.outer = k, step, shift, outer
        self.weight: Coefficients = [_ONE]
        self.divisor: Coefficients = [_ONE]
        self.z = _ONE
        self.roots: Counter[sympy.Expr] = Counter()
        self.turns: set[int] = set()
        #: The j at which a polynomial divisor is 0.
        self.poles: set[int] = set()
        #: The factors of the core, each with its power.
        self.core: list[tuple[sympy.Expr, int]] = []
        for factor in factors:
            self._take(factor, 1)

    def _take(self, factor: sympy.Expr, power: int) -> None:
        if self.k not in factor.free_symbols:
            self.core.append((factor, power))
        elif factor.is_Mul:
            for x in factor.args:
                self._take(x, power)
        elif factor.is_Pow and factor.exp.is_Integer:
            self._take(factor.base, power * int(factor.exp))
        elif factor.is_Add or factor.is_Symbol:
            self._take_rational(factor, power)
        else:
            self._take_function(factor, power)
            self.core.append((factor, power))

    def _take_rational(self, factor: sympy.Expr, power: int) -> None:
        if not factor.is_polynomial(self.k):
            above, below = factor.as_numer_denom()
            if not (above.is_polynomial(self.k) and below.is_polynomial(self.k)):
                raise NoRatio
            self._take(above, power)
            self._take(below, -power)
            if power < 0:  # 1/(1 + 1/k) has no value at 0
                self.poles |= Ratio([1 / below], self.k, self.step, self.shift, self.outer).poles
        elif power > 0:
            self.weight = _times(self.weight, _power(self._polynomial(factor), power))
        else:
            self._divide(self._polynomial(factor), -power)
            self.core.append((factor, power))

    def _divide(self, p: Coefficients, power: int) -> None:
        """Linear factors join the roots, where they may cancel, and show the poles."""
        for factor, count in _factors(p):
            if len(factor) == 2:
                r = _expanded(factor[0] / factor[1])
                self._rise(r, count * power)
                self._rise(r + 1, -count * power)
                self.poles.update([-int(r)] if r.is_Integer else [])
            else:
                self.divisor = _times(self.divisor, _power(factor, count * power))

    def _take_function(self, f: sympy.Expr, power: int) -> None:
        if f.is_Pow or f.func is sympy.exp:
            self._take_power(f.base, f.exp, power)
        elif f.func in (sympy.sin, sympy.cos):
            half_turns = self._linear(f.args[0])[1] / sympy.pi
            if not half_turns.is_Integer:
                raise NoRatio
            self.z *= (-1) ** int(half_turns * power % 2)
        elif f.func in _GAMMAS:
            for x, e in _GAMMAS[f.func](*f.args):
                self._take_gamma(x, e * power)
            if f.func in _BASES:
                self._take_power(_BASES[f.func], f.args[0], power)
        else:
            raise NoRatio

    def _take_power(self, base: sympy.Expr, exponent: sympy.Expr, power: int) -> None:
        if self.k in base.free_symbols or (base := self._number(base)) == 0:
            raise NoRatio
        slope = self._linear(exponent)[1] * power
        self.z *= substituted(sympy.Pow(base, slope, evaluate=False), {})

    def _take_gamma(self, argument: sympy.Expr, power: int) -> None:
        """Γ(aj + b)^power."""
        b, slope = self._linear(argument)
        if not slope.is_Integer or abs(slope * power) > MOST_DEGREE:
            raise NoRatio
        if not (a := int(slope)):
            return
        self.z *= slope ** (a * power)
        for i in range(min(a, 0), max(a, 0)):
            self._rise(_expanded((b + i) / a), power if a > 0 else -power)
        if b.is_Integer:
            self.turns.add(-int(b) // a + 1 if a > 0 else -(int(b) // a))

    def _rise(self, r: sympy.Expr, power: int) -> None:
        self.roots[r] += power
        if abs(self.roots[r]) > MOST_DEGREE:
            raise NoRatio

    def _linear(self, expr: sympy.Expr) -> Coefficients:
        if len(p := self._polynomial(expr)) > 2:
            raise NoRatio
        return [*p, _ZERO][:2]

    def _polynomial(self, expr: sympy.Expr) -> Coefficients:
        if self.k not in expr.free_symbols:
            return [self._number(expr)]
        if expr.is_Symbol:
            return [sympy.Integer(self.shift), sympy.Integer(self.step)]
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return _power(self._polynomial(expr.base), int(expr.exp))
        if not (expr.is_Add or expr.is_Mul):
            raise NoRatio
        p, *others = map(self._polynomial, expr.args)
        for other in others:
            p = _plus(p, other) if expr.is_Add else _times(p, other)
        return p

    def _number(self, expr: sympy.Expr) -> sympy.Expr:
        value = substituted(expr, self.outer, False) if expr.free_symbols else expr
        if value.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
            raise NoRatio
        return value


def products(term: sympy.Expr, k: sympy.Symbol) -> list[list[sympy.Expr]]:
    """The factors of each product in ``term``. Rational functions are not multiplied out."""
    if k not in term.free_symbols or _is_rational(term):
        return [[term]]
    if term.is_Add:
        return [factors for x in term.args for factors in products(x, k)]
    if term.is_Mul:
        choices = [products(x, k) for x in term.args]
    elif term.is_Pow and term.base.is_Add and term.exp.is_Integer and 0 < term.exp < MOST_PRODUCTS:
        choices = [products(term.base, k)] * int(term.exp)
    else:
        return [[term]]
    if math.prod(map(len, choices)) > MOST_PRODUCTS:
        raise NoRatio
    return [[x for factors in chosen for x in factors] for chosen in product(*choices)]


def period(factors: list[sympy.Expr], k: sympy.Symbol) -> int:
    """The stride at which Γ(k/2), k!!, 2^(k/2) and cos(πk/3) have a rational ratio."""
    slopes = []
    for factor in factors:
        f = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
        if f.func is sympy.factorial2:
            slopes.append(f.args[0].coeff(k) / 2)
        elif f.func in _GAMMAS:
            slopes += [x.coeff(k) for x in f.args]
        elif f.func in (sympy.sin, sympy.cos, sympy.exp):
            slopes.append(f.args[0].coeff(k) / sympy.pi / (sympy.I if f.func is sympy.exp else 1))
        elif f.is_Pow and f.base.is_Rational:
            slopes.append(f.exp.coeff(k))
    stride = math.lcm(*(x.q for x in slopes if x.is_Rational))
    return stride if stride <= MOST_CLASSES else 1


def is_power_law(factors: list[sympy.Expr]) -> bool:
    """Whether a product is plainly a rational function, apart from its sign."""
    return all(
        _is_rational(x) or not x.free_symbols or (x.is_Pow and x.base == -1) for x in factors
    )


def gaussian(x: sympy.Expr) -> tuple[sympy.Rational, sympy.Rational] | None:
    """The real and imaginary part of a number, if its form shows that both are rational."""
    if x.is_Rational:
        return x, _ZERO
    return x.as_real_imag() if _is_rational(x) else None


def _is_rational(expr: sympy.Expr) -> bool:
    """Whether this is a rational function of its symbols, over the Gaussian rationals."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(map(_is_rational, expr.args))
    return bool(expr.is_Symbol or expr.is_Rational or expr is sympy.I)


def _factors(p: Coefficients) -> list[tuple[Coefficients, int]]:
    """The factors of a polynomial, up to a constant. Only the linear ones have a root in ℚ."""
    if len(p) <= 2:
        return [(p, 1)] * (len(p) - 1)
    if not all(map(_is_rational, p)):
        raise NoRatio
    field = sympy.QQ if all(x.is_Rational for x in p) else sympy.QQ_I
    _, found = dup_factor_list([field.from_sympy(x) for x in reversed(p)], field)
    return [([field.to_sympy(x) for x in reversed(factor)], count) for factor, count in found]


def _expanded(x: sympy.Expr) -> sympy.Expr:
    """A Gaussian rational in the one form in which SymPy sees what equals it."""
    return x if x.is_Rational or not (parts := gaussian(x)) else parts[0] + parts[1] * sympy.I


def _trimmed(p: Coefficients) -> Coefficients:
    p = list(map(_expanded, p))
    while len(p) > 1 and p[-1] == 0:
        p.pop()
    return p


def _plus(p: Coefficients, q: Coefficients) -> Coefficients:
    return _trimmed([x + y for x, y in zip_longest(p, q, fillvalue=_ZERO)])


def _times(p: Coefficients, q: Coefficients) -> Coefficients:
    if len(p) + len(q) > MOST_DEGREE:
        raise NoRatio
    c = [_ZERO] * (len(p) + len(q) - 1)
    for (i, x), (j, y) in product(enumerate(p), enumerate(q)):
        c[i + j] += x * y
    return _trimmed(c)


def _power(p: Coefficients, exponent: int) -> Coefficients:
    if exponent > MOST_DEGREE:
        raise NoRatio
    return p if exponent == 1 else _times(p, _power(p, exponent - 1))

"""``Approximant``: an explicit rational function."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import mpmath

from ._core.numbers import INF, Context, Number, rounded, size, working_context
from ._input.arrays import is_array, split
from ._input.fields import exact_field
from ._input.reading import DOUBLE_BITS, is_sympy, read_all, read_finite
from ._storage import check_version, pack, unpack
from ._transformations.polynomials import evaluate
from ._transformations.roots import roots

FORMAT_VERSION = 1

#: Bits added for an evaluation, on top of those that its cancellation is seen to take.
GUARD_BITS = 32


@dataclass(frozen=True)
class Approximant:
    """A rational function in lowest terms. Call it to evaluate it.

    >>> from fractions import Fraction
    >>> r = pade_approximant([Fraction(1), 1, Fraction(1, 2)], 1, 1)
    >>> r.numerator, r.denominator
    ([Fraction(1, 1), Fraction(1, 2)], [Fraction(1, 1), Fraction(-1, 2)])
    >>> r(1), r(0.5)
    (Fraction(3, 1), mpf('1.6666666666666667'))
    """

    #: Coefficients in ascending order.
    numerator: list[Any]
    #: Coefficients in ascending order; the first that is not zero is 1.
    denominator: list[Any]
    _ctx: Context = field(default=mpmath.mp, repr=False, compare=False)
    _converted: dict[int, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __call__(self, z: Any) -> Any:
        """The value at ``z``: exact if the coefficients and ``z`` are, else in the context.

        A list or an array of points gives one of values.

        >>> pade_approximant([1, 1], 0, 1)([0.5, 2])
        [mpf('2.0'), mpf('-1.0')]
        """
        if not is_array(z):
            return self._at(z)
        points = split(z, "z")
        if not len(points.entries):
            raise ValueError("z is empty")
        values = [*map(self._at, points.entries)]
        if points.numpy_kind not in ("", "O") and self._ctx.prec <= DOUBLE_BITS:
            values = [
                complex(x) if x.imag else float(x.real) for x in map(mpmath.mpmathify, values)
            ]
        return points._replace(entries=values).built()

    def _at(self, z: Any) -> Any:
        p, q, ctx = self.numerator, self.denominator, self._ctx
        if is_sympy(z) and z.free_symbols:
            return self.as_expr(z)
        if exact := exact_field(ctx, [z, *p, *q]):
            above, below = (evaluate([*map(exact.enter, x)], exact.enter(z)) for x in (p, q))
            return exact.leave(_quotient(above, below, z))

        work, prec, extra = working_context(ctx), ctx.prec, GUARD_BITS
        while True:
            with work.workprec(prec + extra):
                x = read_finite(work, z, "z")
                pair = self._in_context(work)
                above, below = values = [evaluate(c, x) for c, _ in pair]
                loss = max(_loss(s, x, value) for (_, s), value in zip(pair, values, strict=True))
                if loss < extra - GUARD_BITS / 2 or extra > 4 * (prec + len(p) + len(q)):
                    value = _quotient(above, below, z)
                    break
            extra *= 4
        return rounded(ctx, value)

    def poles(self) -> list[Any]:
        """The poles, as often as their multiplicity, nearest to 0 first.

        >>> pade_approximant([1, 2, 4], 1, 1).poles()
        [mpf('0.5')]
        """
        return self._roots(self.denominator)

    def zeros(self) -> list[Any]:
        """The zeros, as often as their multiplicity, nearest to 0 first.

        >>> pade_approximant([1, 1, 0.5], 1, 1).zeros()
        [mpf('-2.0')]
        """
        return self._roots(self.numerator)

    def as_expr(self, z: Any) -> Any:
        """This function as a SymPy expression in ``z``.

        >>> from sympy import S, Symbol
        >>> pade_approximant([S(1), 1, 1], 1, 1).as_expr(Symbol("z"))
        1/(1 - z)
        """
        import sympy

        def polynomial(coefficients: list[Any]) -> Any:
            return sympy.Add(*(sympy.sympify(c) * z**j for j, c in enumerate(coefficients)))

        if not (is_sympy(z) or isinstance(z, numbers.Number)):
            raise TypeError(f"z must be a SymPy expression, not {type(z).__name__}")
        return polynomial(self.numerator) / polynomial(self.denominator)

    def plot(self, ax: Any = None) -> Any:
        """Plot the poles and zeros in the complex plane, on a matplotlib ``Axes``, and return it.

        >>> pade_approximant([1, 1, 0.5], 1, 1).plot().get_xlabel()
        'Re z'
        """
        from ._plots import plot_roots

        return plot_roots(self.poles(), self.zeros(), ax)

    def _in_context(self, work: Context) -> list[tuple[list[Number], list[float]]]:
        """Both lists of coefficients at the current precision, each with its sizes."""
        if work.prec not in self._converted:
            pair = [read_all(work, x, "coefficients") for x in (self.numerator, self.denominator)]
            self._converted[work.prec] = [(c, [size(x) for x in c]) for c in pair]
        converted: list[tuple[list[Number], list[float]]] = self._converted[work.prec]
        return converted

    def _roots(self, coefficients: list[Any]) -> list[Any]:
        work, prec = working_context(self._ctx), self._ctx.prec
        with work.workprec(prec):
            found = roots(work, coefficients)
        return [rounded(self._ctx, x) for x in found]

    def __reduce__(self) -> tuple[Any, ...]:
        packed = [[pack(x) for x in p] for p in (self.numerator, self.denominator)]
        return restore, (FORMAT_VERSION, *packed, self._ctx is mpmath.fp)


def _loss(sizes: Sequence[float], z: Number, value: Number) -> float:
    """The bits that cancelled in a polynomial's value."""
    if not z or max(sizes) == -INF:
        return 0
    step = size(z)
    return max(s + j * step for j, s in enumerate(sizes)) - size(value)


def _quotient(above: Number, below: Number, z: Any) -> Number:
    if not below:
        raise ZeroDivisionError(f"the approximant has a pole at {z}")
    return above / below


def restore(version: int, numerator: Any, denominator: Any, is_fp: bool) -> Approximant:
    """Open a pickled ``Approximant``. Pickles name this function: it must keep name and module."""
    check_version("Approximant", version, FORMAT_VERSION)
    p, q = ([unpack(x) for x in packed] for packed in (numerator, denominator))
    return Approximant(p, q, mpmath.fp if is_fp else mpmath.mp)

"""``continue_series``."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Callable
from functools import partial
from typing import Any

from .._array_result import gathered
from .._continuation.borel.summation import Growth
from .._continuation.mapping.powers import Powers
from .._continuation.problem import Choices, Continuation
from .._core.estimate import Estimate
from .._core.numbers import Context, Number, is_complex
from .._core.options import Options
from .._core.progress import Bar
from .._input.arrays import Array, split
from .._input.containers import ItemsAreArrays
from .._input.keywords import read_options
from .._input.reading import DOUBLE_BITS, read_finite, read_number
from .._problems.sums import Function, source_of
from .._result import Result
from .._terms.axis import exactly, integers
from .._terms.feed import Feed
from .arrays import Job, _in_doubles, from_function, from_items
from .formulas import of_formula
from .inputs import is_formula, is_function
from .messages import Kind
from .verdict import computed, demanded

#: Points whose arguments agree to so many decimals are on one ray.
RAY_DECIMALS = 6

#: No list of coefficients that a mapping can take shows a larger power, or a finer step.
LARGEST_POWER = 1000


def continue_series(
    coeffs: Any,
    z: Any,
    *,
    m: int | None = None,
    side: int | None = None,
    borel: bool = False,
    alpha: Any = 1,
    beta: Any = 1,
    at_infinity: Any = None,
    **options: Any,
) -> Result:
    """The value of Σ c_j z^j, continued beyond its disc of convergence, as a :class:`Result`.

    ``coeffs`` is an iterable of the first coefficients, a function of j, or a SymPy object. The
    :ref:`options <options>` are those of :func:`sum_series`.

    >>> from mpmath import factorial, log
    >>> continue_series(lambda j: (-1) ** j / (j + 1), 9).value == log(10) / 9
    True

    On a branch cut, ``side=1`` gives the limit from z·e^(+i0) and ``side=-1`` that from
    z·e^(−i0). For a negative z the first is the lower half plane. Off a cut it changes nothing.

    >>> print(continue_series(lambda j: 1 / (j + 1), 2, side=1).value.imag)
    1.5707963267949

    With ``borel=True`` the result is the Borel sum, for coefficients that grow like
    Γ(``alpha``·j + ``beta``), and ``side`` picks one of two lateral sums:

    >>> print(continue_series(lambda j: (-1) ** j * factorial(j), 1, borel=True).value)
    0.596347362323194

    ``at_infinity=(p, q)`` says that the function is like z^p·(b₀ + b₁·z^−q + b₂·z^−2q + ...) for
    large z. With ``z=inf`` the result is b₀. For arctan(√z)/√z that is π/2:

    >>> from mpmath import inf
    >>> def c(j):
    ...     return (-1) ** j / (2 * j + 1)
    >>> print(continue_series(c, inf, at_infinity=(-0.5, 0.5)).value)
    1.5707963267949

    ``z`` may be a list or an array. The ``Result`` then has that shape, and the points share the
    work:

    >>> print(*continue_series(lambda j: (-1) ** j, [1, 3, 7]).value)
    0.5 0.25 0.125
    """
    settings = read_options(m=m, **options)
    work, kind = settings.work, Kind.BOREL_SUM if borel else Kind.POWER_SERIES
    powers, points = _read_powers(at_infinity, settings), split(z, "z")
    values = [
        _read_point(work, x, f"z{points.label(i)}" if points.shape else "z", powers)
        for i, x in enumerate(points.entries)
    ]
    growth = _read_growth(work, borel, alpha, beta)
    choices = Choices(_read_side(side), growth, powers, len(values) > 1)

    def continuation(c: Any, each: Options) -> Continuation:
        if not is_function(c):
            return Continuation(Feed("coeffs", c, each), choices, each)
        return Continuation(source_of(c, integers(each, 0), each, "coefficient"), choices, each)

    if is_symbolic := is_formula(coeffs):
        from .._sympy.power_series import read_coefficients

        coeffs = read_coefficients(coeffs, parameters=False)

    def result(job: Job, each: Options) -> Result:
        if is_symbolic and not isinstance(coeffs, list):
            return of_formula(coeffs, each, kind, lambda c, own: job(padded(c, coeffs.range), own))
        if points.shape:
            return computed(lambda: job(coeffs, each), each, kind)
        if is_function(coeffs):
            return from_function(coeffs, job, each, kind)
        return from_items("coeffs", coeffs, job, each, kind)

    if points.shape:
        return _along_curve(points, values, continuation, result, settings)
    return result(lambda c, each: continuation(c, each).at(exactly(work, z, "z")), settings)


def _along_curve(
    points: Array,
    values: list[Number],
    continuation: Callable[[Any, Options], Continuation],
    result: Callable[[Job, Options], Result],
    options: Options,
) -> Result:
    """The points are taken ray by ray and outwards, so that each is a short step from the last."""
    if not values:
        raise ValueError("z is empty")
    shared: list[Continuation] = []

    def job(z: Any, c: Any, each: Options) -> Estimate:
        if not shared:
            shared.append(continuation(c, each))
        return shared[0].at(exactly(options.work, z, "z"))

    def place(i: int) -> tuple[float, Number]:
        return round(float(options.work.arg(values[i])), RAY_DECIMALS), abs(values[i])

    each, results = options._replace(verbose=False, strict=False), {}
    bar = Bar(options.verbose, f"of {len(values)} points", len(values))
    for i in sorted(range(len(values)), key=place):
        try:
            results[i] = result(partial(job, points.entries[i]), each)
        except ItemsAreArrays:
            raise TypeError("z may be an array only if each coefficient is a number") from None
        bar.show(len(results))
    entries = [results[i] for i in range(len(values))]
    # As for array terms, NumPy's objects give mpf. Its other types give floats, if those suffice.
    if points.numpy_kind not in ("", "O") and options.prec <= DOUBLE_BITS:
        entries = [_in_doubles(x, options) for x in entries]
    return demanded(gathered(points._replace(entries=entries)), options)


def _read_point(ctx: Context, z: Any, name: str, powers: Powers | None) -> Number:
    value = read_number(ctx, z, name)
    if ctx.isinf(value) and not (powers and value == ctx.inf):
        raise ValueError(f"{name} is infinite. Only +inf has a meaning, with at_infinity=(p, q)")
    return value


def _read_growth(ctx: Context, borel: bool, alpha: Any, beta: Any) -> Growth | None:
    for name, x in (("alpha", alpha), ("beta", beta)):
        value = read_finite(ctx, x, name)
        if is_complex(value) or value <= 0:
            raise ValueError(f"{name} must be a positive real number, not {x}")
        if value != 1 and not borel:
            raise ValueError(f"{name} has a meaning only with borel=True")
    return Growth(exactly(ctx, alpha, "alpha"), exactly(ctx, beta, "beta")) if borel else None


def _read_powers(given: Any, options: Options) -> Powers | None:
    if given is None:
        return None
    ctx, pair = options.work, split(given, "at_infinity")
    if pair.shape != (2,):
        raise TypeError(
            "at_infinity must be a pair (p, q), for a function like z^p·(b0 + b1·z^−q + ...), "
            f"not {reprlib.repr(given)}"
        )
    p, q = (
        read_finite(ctx, x, f"{n} in at_infinity") for n, x in zip("pq", pair.entries, strict=True)
    )
    if is_complex(p) or abs(p) > LARGEST_POWER:
        raise ValueError(f"p in at_infinity must be real and within ±{LARGEST_POWER}, not {p}")
    if is_complex(q) or not 1 / LARGEST_POWER <= q <= LARGEST_POWER:
        raise ValueError(
            f"q in at_infinity must be a positive real number from 1/{LARGEST_POWER} to "
            f"{LARGEST_POWER}, not {q}: the corrections fall like z^−q"
        )
    if options.m:
        raise ValueError("at_infinity cannot go with a fixed m, which asks for the ε-table alone")
    return Powers(*(exactly(ctx, x, "at_infinity") for x in pair.entries))


def _read_side(side: Any) -> int:
    """1 or −1, or 0 for None."""
    if side is None:
        return 0
    is_number = isinstance(side, numbers.Number) and not isinstance(side, bool)
    if not is_number or side not in (1, -1):
        raise ValueError(f"side must be 1, -1 or None, not {reprlib.repr(side)}")
    return 1 if side == 1 else -1


def padded(c: Function, span: tuple[Any, Any] | None) -> Function:
    """The coefficients that are 0 before the ``span`` of a formula."""
    start = int(span[0]) if span else 0

    def coefficient(j: Number) -> Any:
        return c(j) if j >= start else 0

    vars(coefficient).update(vars(c), breaks=(*getattr(c, "breaks", ()), start))
    return coefficient

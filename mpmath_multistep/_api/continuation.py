"""``continue_series``."""

from __future__ import annotations

import numbers
import reprlib
from typing import Any

from .._continuation.borel.summation import Borel
from .._continuation.power_series import PowerSeries, counted
from .._core.estimate import Estimate
from .._core.numbers import Number, is_complex
from .._core.options import Options
from .._input.keywords import read_options
from .._input.reading import read_finite
from .._problems.sums import Function, source_of
from .._result import Result
from .._terms.axis import integers
from .._terms.feed import Feed
from .._terms.terms import with_float_precision
from .arrays import from_function, from_items
from .formulas import of_formula
from .inputs import is_formula, is_function
from .messages import Kind


def continue_series(
    coeffs: Any,
    z: Any,
    *,
    m: int | None = None,
    side: int | None = None,
    borel: bool = False,
    alpha: Any = 1,
    beta: Any = 1,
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
    """
    settings = read_options(m=m, **options)
    work, kind = settings.work, Kind.BOREL_SUM if borel else Kind.POWER_SERIES
    is_origin = not read_finite(work, z, "z")
    for name, x in (("alpha", alpha), ("beta", beta)):
        value = read_finite(work, x, name)
        if is_complex(value) or value <= 0:
            raise ValueError(f"{name} must be a positive real number, not {x}")
        if value != 1 and not borel:
            raise ValueError(f"{name} has a meaning only with borel=True")
    side = _read_side(side)

    def problem(settings: Options) -> Borel | PowerSeries:
        if borel and not is_origin:
            return Borel(z, alpha, beta, side, settings)
        return PowerSeries(z, side, settings)

    def of_function(c: Function, settings: Options) -> Estimate:
        source = source_of(c, integers(settings, 0), settings, "coefficient")
        if not is_origin:  # there only the first counts
            source = with_float_precision(source, settings)
        return counted(problem(settings).of_function, source, settings)

    if is_formula(coeffs):
        from .._sympy.power_series import read_coefficients

        coeffs = read_coefficients(coeffs, parameters=False)
        if not isinstance(coeffs, list):
            span = coeffs.range
            return of_formula(
                coeffs, settings, kind, lambda c, exact: of_function(padded(c, span), exact)
            )
    if is_function(coeffs):
        return from_function(coeffs, of_function, settings, kind)

    def of_items(items: Any, each: Options) -> Estimate:
        return problem(each).of_feed(Feed("coeffs", items, each))

    return from_items("coeffs", coeffs, of_items, settings, kind)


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

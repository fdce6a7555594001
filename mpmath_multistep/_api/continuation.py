"""``continue_series``."""

from __future__ import annotations

from typing import Any

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import Number, is_complex
from .._core.options import Options, read_options
from .._core.reading import read_finite
from .._problems.borel import Borel
from .._problems.data import GUARD_BITS, from_feed
from .._problems.finite import sum_finite
from .._problems.function import evaluate
from .._problems.sums import Function, source_of
from .._result import Result
from .._sources.axis import exactly, integers
from .._sources.feed import Feed
from .formulas import of_formula
from .inputs import is_formula, is_function
from .messages import Kind
from .verdict import computed


def continue_series(
    coeffs: Any,
    z: Any,
    *,
    m: int | None = None,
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

    With ``borel=True`` the result is the Borel sum, for coefficients that grow like
    Γ(``alpha``·j + ``beta``):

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
    point = exactly(work, z, "z")

    def of_function(c: Function, settings: Options) -> Estimate:
        source = source_of(c, integers(settings, 0), settings, "coefficient")
        if is_origin:
            return sum_finite(source, 1, settings)
        if borel:
            return Borel(z, alpha, beta, settings).of_function(source)
        return evaluate(source._replace(finish=lambda j, c: c * point() ** j), settings)

    def of_data(items: Any) -> Estimate:
        feed = Feed("coeffs", items, settings)
        if is_origin:
            work.prec += GUARD_BITS
            c, noise, exponent, _ = feed.data()
            cause = Cause.DATA_PRECISION
            return Estimate(c[0], noise[0], Method.DIRECT, cause, exponent=exponent, terms=1)
        if borel:
            return Borel(z, alpha, beta, settings).of_feed(feed)
        return from_feed(feed, lambda data: data.times_powers(point()))

    if is_formula(coeffs):
        from .._sympy.power_series import read_coefficients

        coeffs = read_coefficients(coeffs, parameters=False)
        if not isinstance(coeffs, list):
            start = int(coeffs.range[0]) if coeffs.range else 0
            return of_formula(
                coeffs, settings, kind, lambda c, exact: of_function(_padded(c, start), exact)
            )
    if is_function(coeffs):
        return computed(lambda: of_function(coeffs, settings), settings, kind)
    return computed(lambda: of_data(coeffs), settings, kind)


def _padded(c: Function, start: int) -> Function:
    """The coefficients that are 0 before ``start``."""

    def padded(j: Number) -> Any:
        return c(j) if j >= start else 0

    vars(padded)["breaks"] = (*getattr(c, "breaks", ()), start)
    return padded

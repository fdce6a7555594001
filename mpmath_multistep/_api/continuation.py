"""``continue_series``."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from .._core.numbers import Number, is_complex
from .._core.reading import read_finite
from .._engine.borel import Borel
from .._engine.data import power_terms
from .._engine.driver import evaluate
from .._engine.estimate import Cause, Estimate
from .._engine.feeds import GUARD_BITS, Feed, from_feed
from .._engine.finite import sum_finite
from .._engine.options import Options
from .._engine.terms import Source
from .._result import Result
from .formulas import of_formula
from .inputs import is_formula, is_function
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
    settings = Options(m=m, **options)
    work = settings.work
    read_finite(work, z, "z")
    for name, x in (("alpha", alpha), ("beta", beta)):
        value = read_finite(work, x, name)
        if is_complex(value) or value <= 0:
            raise ValueError(f"{name} must be a positive real number, not {x}")
        if value != 1 and not borel:
            raise ValueError(f"{name} has a meaning only with borel=True")

    def job(source: Any, settings: Options) -> Estimate:
        if not read_finite(work, z, "z"):
            return _first_coefficient(source, settings)
        if borel:
            problem = Borel(z, alpha, beta, settings)
            if is_function(source):
                return problem.of_function(lambda j: source(settings.index(j)), _name)
            return problem.of_feed(Feed("coeffs", source, settings))
        if is_function(source):
            return _sum_of_function(source, z, settings)
        feed = Feed("coeffs", source, settings)
        return from_feed(feed, lambda c, noise: power_terms(c, noise, read_finite(work, z, "z")))

    if is_formula(coeffs):
        from .._sympy.power_series import read_coefficients

        coeffs = read_coefficients(coeffs, parameters=False)
        if not isinstance(coeffs, list):
            start = coeffs.range[0] if coeffs.range else 0

            def padded(f: Callable[[Number], Any], exact: Options) -> Estimate:
                exact = exact.but(breaks=(*getattr(f, "breaks", ()), int(start)))
                return job(lambda j: f(j) if j >= start else 0, exact)

            return computed(lambda: of_formula(coeffs, settings, padded), settings)
    return computed(lambda: job(coeffs, settings), settings)


def _first_coefficient(source: Any, options: Options) -> Estimate:
    if is_function(source):
        return sum_finite(Source(lambda j: source(options.index(j)), _name), 1, options)
    feed = Feed("coeffs", source, options)
    options.work.prec += GUARD_BITS
    c, noise = feed.values()
    return Estimate(
        c[0], noise[0], options.ms[0], Cause.DATA_PRECISION, exponent=feed.exponent, terms=1
    )


def _name(j: int) -> str:
    return f"coefficient {j}"


def _sum_of_function(f: Callable[[Number], Any], z: Any, options: Options) -> Estimate:
    work = options.work
    # A z such as "0.1" or a Fraction is read again at each precision.
    point = cache(lambda prec: read_finite(work, z, "z"))
    source = Source(lambda j: f(options.index(j)), _name, lambda j, c: c * point(work.prec) ** j)
    return evaluate(source, options)

"""``singularities``."""

from __future__ import annotations

from typing import Any

from .._continuation.coefficients import Coefficients, ComputedCoefficients, ListedCoefficients
from .._continuation.equations.singularities import find_singularities
from .._core.estimate import Estimate
from .._core.options import Options
from .._input.keywords import read_options
from .._input.totals import convergent_total
from .._problems.sums import source_of
from .._result import Result
from .._singularity import Singularities, Singularity
from .._terms.axis import integers
from .._terms.feed import Feed
from .._terms.terms import with_float_precision
from .continuation import padded
from .inputs import is_formula, is_function
from .messages import Kind
from .verdict import computed


def singularities(coeffs: Any, **options: Any) -> list[Singularity]:
    """The singularities of Σ c_j z^j, as a list of :class:`Singularity`, the nearest to 0 first.

    ``coeffs`` is as for :func:`continue_series`, and so are the :ref:`options <options>`, without
    ``m``. Only points on which the approximants agree are listed, so there may be others. Too few
    coefficients, or ones that grow like a factorial, raise a ``ValueError``. An empty list prints
    with its reason.

    >>> motzkin = [1, 1, 2, 4, 9, 21, 51, 127, 323, 835, 2188, 5798, 15511, 41835, 113634, 310572]
    >>> singularities(motzkin)
    point                         exponent
    0.333333333333333 ± 3.7e-17   0.500000000000000 ± 5.6e-17
    -1.00000000000000 ± 1.1e-16   0.500000000000000 ± 5.6e-17
    """
    if options.get("m") is not None:
        raise TypeError("singularities has no option m: it does not use the ε-table")
    settings = read_options(**options)
    with settings.work.workprec(settings.prec):
        found, why_empty = find_singularities(read_sequence("coeffs", coeffs, settings))

    def result(estimate: Estimate) -> Result:
        return computed(lambda: estimate, settings, Kind.SINGULARITY)

    listed = [Singularity(*map(result, x)) for x in found]
    return Singularities(listed, why_empty)


def read_sequence(name: str, coeffs: Any, options: Options, start: int = 0) -> Coefficients:
    """The coefficients in any form. Those of a function count as 0 before ``start``."""
    if is_formula(coeffs):
        from .._sympy.power_series import read_coefficients

        coeffs = formula = read_coefficients(coeffs, parameters=False)
        if not isinstance(formula, list):
            coeffs = padded(formula.compiled(options.work, convergent_total), formula.range)
            options = options._replace(ctx=options.work)  # a formula is exact, even for fp
    if is_function(coeffs):
        coeffs = padded(coeffs, (start, None)) if start else coeffs
        source = source_of(coeffs, integers(options, 0), options, "coefficient")
        return ComputedCoefficients(with_float_precision(source, options), options)
    return ListedCoefficients(Feed(name, coeffs, options))

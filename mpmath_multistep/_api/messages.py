"""The wording of a result: how it ended, why it fell short, and what to try."""

from __future__ import annotations

from enum import Enum, auto

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import INF
from .._core.options import Options


class Kind(Enum):
    """What was asked for. Advice that suits one kind misleads for another."""

    SUM = auto()
    PRODUCT = auto()
    LIMIT = auto()
    POWER_SERIES = auto()
    BOREL_SUM = auto()
    SINGULARITY = auto()
    INTEGRAL = auto()
    ASYMPTOTICS = auto()


#: ``{term}`` stands for "term", "factor", "member" or "coefficient".
_REASONS = {
    Cause.SLOW: "the estimates settle too slowly or not at all. Try a looser tol",
    Cause.DIVERGES: "it diverges, and no antilimit was found. Check the formula",
    Cause.UNCONFIRMED: (
        "m = 1 does not confirm the value, and a larger m can settle on another branch of the "
        "function. Try m = 1"
    ),
    Cause.MAXTERMS: "maxterms was reached. Raise maxterms or loosen tol",
    Cause.MAXPREC: "cancellation needs more precision than maxprec. Raise maxprec or loosen tol",
    Cause.CANCELS: "the {term}s cancel too deeply to be summed from samples. Give a tol",
    Cause.LATE_CHANGE: (
        "the {term}s peak or change their behaviour far out, and are not smooth or cheap enough to "
        "be sampled on the way. Start after the change"
    ),
    Cause.ROUGH_RANGE: (
        "the range is long, and its {term}s are not smooth enough to be summed from samples. Split "
        "it where they jump"
    ),
    Cause.ROUNDED_CONSTANT: (
        "the function settles on this value, and leaves it only within the rounding of the point "
        "or of a constant. Compute a number like π/2 inside the function, and let the variable be "
        "the distance from the point"
    ),
    Cause.SIDES_DIFFER: "the limits from the two sides differ. Choose one side",
    Cause.IRREGULAR: "the {term}s keep changing their behaviour, so they cannot be extrapolated",
    Cause.FAR_TERMS: (
        "the first {term}s do not settle the value, and later ones are too costly or undefined. "
        "Give them in closed form, or loosen tol"
    ),
    Cause.UNREPEATABLE: (
        "a {term} changes when it is evaluated again. Make the function depend on its index alone"
    ),
    Cause.DOUBLES: (
        "the function has only the precision of floats, probably because it calls math or NumPy. "
        "Use mpmath's functions and numbers in it, or loosen tol"
    ),
    Cause.UNDERFLOW: (
        "the {term}s drop to 0 while they still matter, perhaps because a float underflows in math "
        "or NumPy. Use mpmath's functions, or give a finite interval"
    ),
    Cause.FIXED_PRECISION: (
        "the function keeps to a precision of its own, probably because it sets mp.dps, uses "
        "workdps or another context, or looks up stored values. Let it follow mp.prec"
    ),
    Cause.DATA_PRECISION: (
        "the precision of the data allows no more. Supply exact numbers (int, Fraction) or mpf "
        "computed at a higher mp.dps, or loosen tol"
    ),
    Cause.FEW_DATA: "these {term}s give no more. Supply more of them or a function, or loosen tol",
    Cause.ERROR_BARS: "the error bars of the values allow no more. Loosen tol",
    Cause.MISFIT: "the values do not follow the model. Check them, and the powers",
    Cause.QUADRATURE: (
        "the integrand is too rough for its quadrature. Check the period, or use quad up to the "
        "last point where it jumps or is singular"
    ),
    Cause.WRONG_POWERS: (
        "the coefficients do not bear out the powers at infinity. Check the powers; if they are "
        "right, the mapping settles too slowly on this series"
    ),
    Cause.BREAK: "the newest {term}s break with those before. Check them, or supply more",
    Cause.INNER_SUM: "an inner infinite sum or product does not converge. Try it alone to see why",
    Cause.ON_CUT: (
        "z lies on a branch cut, where the function has two values. Choose one with side=1 or "
        "side=-1"
    ),
    Cause.OTHER_BRANCH: (
        "the ε-table may have settled on another branch than the one that the straight line from 0 "
        "reaches. Leave m open, or supply more {term}s"
    ),
    Cause.AT_SINGULARITY: "z is a singular point, at which the function has no finite limit",
    Cause.NEAR_SINGULARITY: (
        "z is too near a singularity, or too far out, for the estimates to settle. Try a looser tol"
    ),
    Cause.BOREL_NODES: (
        "the Borel transform cannot be continued along the whole path of integration. Check that "
        "the coefficients grow no faster than gamma(alpha·j + beta)"
    ),
    Cause.BOREL_PATH: (
        "the Borel transform is singular on or near the path of integration, so the series is not "
        "Borel summable there. Try a z off this ray"
    ),
}

_SPLIT = "splitting the series into parts that each follow a pattern"
_BY_ROUNDING = (
    "it diverges, but only by a part as small as a rounding error. Probably a constant was "
    "computed beforehand. Compute it inside the function"
)
NO_LAW = (
    "they are too few or too imprecise, or do not follow the model, which has no factor like "
    "log n, exp(√n) or cos n, and no fractional corrections"
)
# The next coefficient of a perturbation series may take years.
_NO_MORE = "these coefficients give no more. Quote the value with its error, or loosen tol"
_NO_BOUND = "these coefficients are too few to bound the error. A z nearer 0 takes fewer"
_SPECIAL_REASONS = {
    (Cause.MISFIT, Kind.ASYMPTOTICS): f"the members do not show the whole law: {NO_LAW}",
    (Cause.SLOW, Kind.ASYMPTOTICS): "the fits agree no better. Try a looser tol",
    (Cause.FEW_DATA, Kind.POWER_SERIES): _NO_MORE,
    (Cause.FEW_DATA, Kind.BOREL_SUM): _NO_MORE,
    (Cause.SLOW, Kind.SUM): (
        "the estimates settle too slowly or not at all, so the series may have no sum. Try a "
        f"looser tol, continue_series for a power series, or {_SPLIT}"
    ),
    (Cause.ROUNDED_CONSTANT, Kind.SUM): _BY_ROUNDING,
    (Cause.ROUNDED_CONSTANT, Kind.PRODUCT): _BY_ROUNDING,
    (Cause.IRREGULAR, Kind.SUM): f"{_REASONS[Cause.IRREGULAR]}. Try {_SPLIT}",
    (Cause.SLOW, Kind.POWER_SERIES): (
        "the estimates settle too slowly or not at all, as near a singularity or on a branch cut "
        "whose sides cannot be told apart. Try a looser tol, or borel=True if the coefficients "
        "grow like a factorial"
    ),
    (Cause.ON_CUT, Kind.BOREL_SUM): (
        "the Borel transform is singular on the path of integration, so there are two lateral "
        "sums. Choose one with side=1 or side=-1"
    ),
    (Cause.NEAR_SINGULARITY, Kind.BOREL_SUM): (
        "z is too large for the Borel transform to be continued far enough. Try a looser tol"
    ),
    (Cause.SLOW, Kind.INTEGRAL): (
        "the estimates settle too slowly or not at all, so the integral may diverge. Check the "
        "period, or try a looser tol"
    ),
    (Cause.SLOW, Kind.SINGULARITY): "the approximants agree no better. Try a looser tol",
    (Cause.DIVERGES, Kind.PRODUCT): "it diverges, or tends to 0. Check the formula",
    (Cause.DIVERGES, Kind.LIMIT): "it diverges, so there is no limit. Check the formula",
}

_NOUNS = {
    Kind.SUM: "term",
    Kind.INTEGRAL: "term",
    Kind.PRODUCT: "factor",
    Kind.LIMIT: "member",
    Kind.ASYMPTOTICS: "member",
}

NO_LIMIT = "there is no limit: the sequence diverges, and the value is its antilimit"


def describe(
    estimate: Estimate, options: Options, kind: Kind, converged: bool, antilimit: bool, digits: int
) -> str:
    terms = _counted(estimate.terms, "term")
    method = estimate.method.value
    if estimate.method in (Method.EPSILON, Method.CONFORMAL):
        method += f" with m = {options.m or estimate.m}"
    if converged:
        outcome = "diverges; converged to its antilimit" if antilimit else "converged"
        zero = ", which is zero within the error" if antilimit else " to zero within the error"
        return f"{outcome}{zero * estimate.is_zero}, {terms}, {method}{estimate.detail}"
    trust = f"trust {_counted(digits, 'digit')}" if digits else "trust no digits"
    reason = "tol is finer than the working precision. Raise mp.dps"
    if options.ctx is not options.work and not digits and estimate.shortfall(options) < 0:
        reason = "the value is beyond the range of a float. Use mp in place of fp"
    elif estimate.cause:
        is_fp = estimate.cause is Cause.DOUBLES and options.ctx is not options.work
        cause = Cause.DATA_PRECISION if is_fp else estimate.cause
        reason = _SPECIAL_REASONS.get((cause, kind)) or _REASONS[cause]
        reason = _NO_BOUND if reason == _NO_MORE and estimate.error == INF else reason
    reason = reason.format(term=_NOUNS.get(kind, "coefficient"))
    outcome = "diverges; not converged to its antilimit" if antilimit else "not converged"
    return f"{outcome} after {terms} ({method}), {trust}: {reason}{estimate.detail}"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"

"""One call of ``nsum``, ``nprod`` or ``limit`` that names our method."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from types import FrameType
from typing import Any

from mpmath.calculus.calculus import CalculusMethods

from ._api.verdict import judge
from ._core.numbers import INF, Context, Number, rounded, size
from ._core.reading import LARGEST_M, read_number, stated_bits
from ._engine.driver import evaluate
from ._engine.estimate import Cause, Estimate
from ._engine.iterated import by_rows
from ._engine.options import Options
from ._engine.ranges import exponentiated, limit_over, logarithm_over, sum_over
from ._engine.terms import FIRST_TERMS, Source, probing
from ._result import ConvergenceWarning

# hyper() deletes each e from its sum_method before it calls nsum.
_OUR_NAME = re.compile(r"multiste?p(?:\(\s*([0-9]{1,6})\s*\))?")
_MPMATH_NAMES = "r richardson s shanks l levin sidi a alternating e euler-maclaurin d direct"
_THEIR_NAMES = {
    spelling: name
    for name in _MPMATH_NAMES.split()
    for spelling in (name.replace("e", "") or name, name)
}
_OUR_OPTIONS = ("tol", "maxterms", "workprec", "strict", "verbose")

#: Of the 10 bits that nprod adds to the precision, those that the logarithm need not have.
_NPROD_SPARE_BITS = 6

#: Bits by which a value from mpmath's methods may lie outside our own error.
_FALLBACK_SLACK = 4


def parse_method(method: str) -> tuple[int | None, str]:
    """The m in a method's name, if any, and the methods of mpmath that it also names."""
    names = [name.strip() for name in method.split("+")]
    theirs = [_THEIR_NAMES[name] for name in names if name in _THEIR_NAMES]
    ours = [match for name in names if (match := _OUR_NAME.fullmatch(name))]
    if len(ours) == 1 == len(names) - len(theirs):
        m = None if ours[0][1] is None else int(ours[0][1])
        if m is None or 1 <= m <= LARGEST_M:
            return m, "+".join(theirs)
    raise ValueError(
        f"malformed method {method!r}: write 'multistep', or 'multistep(m)' with an integer m from "
        f"1 to {LARGEST_M} as in 'multistep(2)', and add mpmath's methods as in 'multistep+levin'"
    )


class _Nothing:
    """A partial sum that hands the next term on untouched, so that a float stays one."""

    def __add__(self, term: Any) -> Any:
        return term


@dataclass
class Call:
    """The arguments of ``adaptive_extrapolation``, and the frame that called it."""

    original: Callable[..., Number]
    ctx: Context
    update: Callable[[list[Any], list[int]], None]
    emfun: Any
    kwargs: dict[str, Any]
    caller: FrameType

    def run(self) -> Number:
        m, fallback = parse_method(self.kwargs["method"])
        given = {name: self.kwargs[name] for name in _OUR_OPTIONS if self.kwargs.get(name)}
        options = Options(m=m, ctx=self.ctx, **given)
        options.keeps_trace = False
        work, is_product = options.work, self._is_in(self.caller.f_back, "nprod")
        wanted = _for_nprod(options) if is_product else options
        with work.workprec(options.prec):
            estimate = self._estimate(wanted, is_product)
        value = estimate.unscaled(work).value

        is_right, message = estimate.is_zero or estimate.shortfall(wanted) <= 0, ""
        if not is_right:
            with work.workprec(options.prec):
                shown = exponentiated(estimate, options) if is_product else estimate
            result = judge(shown, options)
            is_right, message = result.converged, result.message
        lacks_limit = estimate.diverges and (is_product or self.emfun is None)
        if is_right and not lacks_limit:
            if is_product and work.isfinite(value) and value:
                value = _without_whole_turns(work, value, estimate.error)
                # nsum is about to round the logarithm; nprod restores the precision after that.
                self.ctx.prec += max(0, min(work.mag(value), options.maxprec))
            return rounded(self.ctx, value)

        if fallback and not lacks_limit and estimate.cause not in (Cause.DIVERGES, Cause.IRREGULAR):
            theirs = self._by_mpmath(fallback)
            error = estimate.unscaled(work).error + _FALLBACK_SLACK
            if theirs is not None and size(work.convert(theirs) - value) <= error:
                return theirs
        if is_right:
            message = "there is no limit: the sequence diverges, and the value is its antilimit"
        self._complain(f"multistep: {message}.", options.strict)
        return rounded(self.ctx, value)

    @staticmethod
    def _is_in(frame: FrameType | None, name: str) -> bool:
        return frame is not None and frame.f_code is getattr(CalculusMethods, name).__code__

    def _estimate(self, options: Options, is_product: bool) -> Estimate:
        """``update`` would do, but the function itself is quicker and can be named its indices."""
        local, ignores = dict(self.caller.f_locals), self.kwargs.get("ignore")
        if self._is_in(self.caller, "limit") and local.get("exp") and (h := local.get("h")):
            # These are the members before limit took every 2^k-th, which we do where it helps.
            return limit_over(h, 1, 1, options)
        if not self._is_in(self.caller, "nsum") or not {"f", "intervals"} <= local.keys():
            return self._by_update(options)

        f, ctx = local["f"], options.work
        intervals = [
            [read_number(ctx, x, "an end of the interval") for x in self.ctx._as_points(interval)]
            for interval in local["intervals"]
        ]
        if len(intervals) == 1:
            ((a, b),) = intervals
            if is_product and self.caller.f_back and (g := self.caller.f_back.f_locals.get("f")):
                return logarithm_over(_ignoring(g, 1, a, b) if ignores else g, a, b, options)
            return sum_over(_ignoring(f, 0, a, b) if ignores else f, a, b, options)
        if bits := self._float_bits(f, intervals):
            return self._by_update(options.with_data_bits(bits))
        shells = self._by_update(options)
        if len(intervals) == 2 and shells.cause in (Cause.SLOW, Cause.FAR_TERMS):
            return by_rows(_ignoring(f, 0) if ignores else f, intervals, shells, options)
        return shells

    def _by_update(self, options: Options) -> Estimate:
        def term(n: int) -> Any:
            results: list[Any] = [_Nothing()]
            self.update(results, [n])
            return results[-1]

        source = Source(term, lambda n: f"term {n} (counting from 0)")
        return evaluate(source, options, is_limit=self.emfun is None)

    def _float_bits(self, f: Callable[..., Any], intervals: list[Any]) -> float | None:
        """The precision of the floats that a multiple sum's shells would pass off as mpf."""
        # A few steps in, since the first term is often a special case.
        point = [min(a + 3, b) if a > -INF else min(b - 3, -3) for a, b in intervals]
        token = probing.set(True)
        try:
            return stated_bits(f(*map(self.ctx.convert, point)))
        except Exception:  # the summation will meet this itself, if it matters
            return None
        finally:
            probing.reset(token)

    def _by_mpmath(self, method: str) -> Number | None:
        kwargs = {**self.kwargs, "method": method, "strict": True}
        try:
            return self.original(self.ctx, self.update, self.emfun, kwargs)
        except (self.ctx.NoConvergence, ValueError, ZeroDivisionError):  # as Levin's on a zero term
            return None

    def _complain(self, message: str, strict: bool) -> None:
        if strict or probing.get():
            raise self.ctx.NoConvergence(message)
        level, frame = 4, self.caller  # this method, run and the hook lie below the caller
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("mpmath."):
            level, frame = level + 1, frame.f_back
        warnings.warn(message, ConvergenceWarning, stacklevel=level)


def _for_nprod(options: Options) -> Options:
    """As in mpmath, a given tol bounds the error of the logarithm."""
    wanted = options.for_logarithm()
    spare = _NPROD_SPARE_BITS if options.ctx is options.work else 0
    wanted.tol = max(wanted.tol + spare, options.tol)
    return wanted


def _without_whole_turns(ctx: Context, logarithm: Number, error: float) -> Number:
    """A real number if the logarithm's imaginary part only counts pairs of negative factors."""
    with ctx.workprec(2 * ctx.prec):
        is_whole = size(ctx.sin(logarithm.imag / 2)) <= error
    return logarithm.real if is_whole else logarithm


def _ignoring(
    f: Callable[..., Any], neutral: int, a: Number = 0, b: Number = 0
) -> Callable[..., Any]:
    """``f`` as mpmath's ``ignore`` has it: a term that cannot be computed is left out.

    Well inside an endless range [a, b], an overflow shows where the function ends, and passes.
    """
    start = a if a > -INF else b if b < INF else 0

    def safe(*k: Number) -> Any:
        try:
            return f(*k)
        except (ArithmeticError, ValueError) as error:
            if (
                isinstance(error, OverflowError)
                and b - a == INF
                and abs(k[0] - start) >= FIRST_TERMS
            ):
                raise
            return neutral

    return safe

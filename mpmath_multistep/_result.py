"""``Result``: a value with what is known about it."""

from __future__ import annotations

import html
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import mpmath

from ._core.estimate import FitPicture, Method
from ._core.numbers import BITS_PER_DIGIT, size
from ._storage import check_version, pack, unpack

FORMAT_VERSION = 3

#: An error is printed with so many digits.
ERROR_DIGITS = 2

#: Pairs of a count of terms and the digits reached with them.
Progress = tuple[tuple[int, float], ...]


class ConvergenceWarning(RuntimeWarning):
    """``nsum``, ``nprod`` or ``limit`` returns a number that is not right to its last digit.

    >>> import warnings
    >>> from mpmath import inf, nsum
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     _ = nsum(lambda k: 1 / k, [1, inf], method="multistep")
    >>> caught[0].category.__name__
    'ConvergenceWarning'
    """


def on_value(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: Result, *others: Any) -> Any:
        operands = [x.value if isinstance(x, Result) else x for x in (self, *others)]
        return operation(*(reversed(operands) if reflected else operands))

    return method


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A sum or limit, with its error. It stands in for its value in arithmetic and in mpmath.

    >>> from mpmath import exp, inf
    >>> result = sum_series(lambda k: (-1) ** k / (k + 1), [0, inf])
    >>> result.converged, result.antilimit, result.digits
    (True, False, 15)
    >>> print(exp(result))
    2.0
    """

    #: The estimate, rounded to the precision of the context.
    value: Any
    #: An estimate of its absolute error, rounding included; infinite if nothing is known.
    error: Any
    #: Whether the tolerance was met.
    converged: bool
    #: Whether the sequence or series diverges, so that the value is its antilimit.
    antilimit: bool
    #: The order of the multistep transformation; 1 if it was left open and another method served.
    m: int
    #: How many different terms were used, those looked at as a precaution included. A sum over
    #: several infinite ranges counts shells.
    terms: int
    #: How the computation ended; if it fell short, why, and what to try.
    message: str
    #: What gave the value: one of the :ref:`names of methods <methods>`.
    method: str = "unrecorded"
    _dps: int = 15
    _estimates: Progress = ()
    _partial_sums: Progress = ()
    _fit: FitPicture | None = None

    @property
    def digits(self) -> int:
        """How many leading decimal digits of the value to trust.

        >>> sum_series(lambda k: 1 / k, [1, mpmath.inf]).digits
        0
        """
        return trusted_digits(self.value, self.error, self._dps)

    @property
    def real(self) -> Any:
        """The real part of the value.

        >>> sum_series(lambda k: 1j**k, [0, 1]).real
        mpf('1.0')
        """
        return self.value.real

    @property
    def imag(self) -> Any:
        """The imaginary part of the value.

        >>> sum_series(lambda k: 2j**k, [0, 1]).imag
        mpf('2.0')
        """
        return self.value.imag

    def plot(self, ax: Any = None) -> Any:
        """Plot the digits reached against the terms used, on a matplotlib ``Axes``, and return it.

        Values with error bars are shown themselves, with their fit.

        >>> ax = sum_series(lambda k: (-1) ** k / (k + 1), [0, mpmath.inf]).plot()
        >>> ax.get_xlabel()
        'terms used'
        """
        from ._plots import plot_fit, plot_progress

        if self._fit:
            return plot_fit(*self._fit, float(self.error), ax)
        return plot_progress(self._estimates, self._partial_sums, self._label(), ax)

    def _without_plot(self) -> Result:
        has_plot = self._estimates or self._partial_sums or self._fit
        return replace(self, _estimates=(), _partial_sums=(), _fit=None) if has_plot else self

    def _label(self) -> str:
        has_m = self.method in (Method.EPSILON.value, Result.method)
        return f"{self.method}, m = {self.m}" if has_m else self.method

    def _shown_value(self) -> str:
        """The value down to the place of the error's first digit, within the precision."""
        value = mpmath.mp.convert(self.value)
        if mpmath.isinf(value) or self.digits == self._dps:
            return str(mpmath.nstr(value, self._dps, strip_zeros=False))
        if not (mpmath.isfinite(self.error) and mpmath.isfinite(value)):
            return "?"
        place = _exponent(mpmath.mp.convert(self.error), ERROR_DIGITS)
        real, imag = (_down_to(place, x, self._dps) for x in (value.real, value.imag))
        return f"({real} + {imag}j)".replace("+ -", "- ") if value.imag else real

    def _shown_error(self) -> str:
        error = mpmath.mp.convert(self.error)
        return str(mpmath.nstr(error, ERROR_DIGITS, min_fixed=0, max_fixed=0))

    def _shown(self) -> str:
        return f"{self._shown_value()} ± {self._shown_error()}"

    def __str__(self) -> str:
        return f"{self._shown()} ({self.message})"

    def __repr__(self) -> str:
        return (
            f"Result(value={self._shown_value()}, error={self._shown_error()}, "
            f"converged={self.converged}, antilimit={self.antilimit}, method={self.method!r}, "
            f"m={self.m}, terms={self.terms})"
        )

    def _repr_html_(self) -> str:
        return f"<code>{self._shown()}</code><br><small>{html.escape(self.message)}</small>"

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return self.value

    def _sympy_(self) -> Any:
        import sympy

        value = mpmath.mp.convert(self.value)
        prec = math.ceil((self._dps + 1) * BITS_PER_DIGIT)
        real, imag = (sympy.Float(part, precision=prec) for part in (value.real, value.imag))
        return real + sympy.I * imag if value.imag else real

    def _state(self) -> dict[str, Any]:
        state = {f.name: getattr(self, f.name) for f in fields(self)}
        return {**state, "value": pack(self.value), "error": pack(self.error)}

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (FORMAT_VERSION, self._state())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Result):
            return self._state() == other._state()
        return bool(self.value == other)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    # mpc() and nstr() know a number by these.
    _mpf_, _mpc_ = (property(operator.attrgetter(f"value._{kind}_")) for kind in ("mpf", "mpc"))

    __int__, __round__ = on_value(int), on_value(round)
    __hash__ = on_value(hash)
    __bool__, __float__, __complex__ = on_value(bool), on_value(float), on_value(complex)
    __neg__, __pos__, __abs__ = on_value(operator.neg), on_value(operator.pos), on_value(abs)
    __lt__, __le__ = on_value(operator.lt), on_value(operator.le)
    __gt__, __ge__ = on_value(operator.gt), on_value(operator.ge)
    __add__, __radd__ = on_value(operator.add), on_value(operator.add, True)
    __sub__, __rsub__ = on_value(operator.sub), on_value(operator.sub, True)
    __mul__, __rmul__ = on_value(operator.mul), on_value(operator.mul, True)
    __truediv__, __rtruediv__ = on_value(operator.truediv), on_value(operator.truediv, True)
    __mod__, __rmod__ = on_value(operator.mod), on_value(operator.mod, True)
    __pow__, __rpow__ = on_value(operator.pow), on_value(operator.pow, True)


def _down_to(place: int, x: Any, most: int) -> str:
    """A real number whose last digit counts 10^place, unless that takes more than ``most``."""
    if not x or _exponent(2 * x, most) < place:  # less than half a unit
        return "0"
    digits = _exponent(x, most) - place + 1
    if 0 < digits < most:  # rounding may carry into a new digit, as from 0.9996 to 1.000
        digits = _exponent(x, digits) - place + 1
    text = str(mpmath.nstr(x, max(1, min(digits, most)), strip_zeros=False))
    return text.replace(".e", "e").rstrip(".")


def _exponent(x: Any, digits: int) -> int:
    """The power of ten in ``x``, once it is rounded to so many digits."""
    return int(mpmath.nstr(x, digits, min_fixed=0, max_fixed=0).partition("e")[2] or 0)


def trusted_digits(value: Any, error: Any, dps: int) -> int:
    mp = mpmath.mp
    if not error:
        return dps
    if not value or not mp.isfinite(error):
        return 0
    digits = -size(mp.convert(error) / mp.convert(value)) / BITS_PER_DIGIT
    return max(0, min(math.floor(digits), dps))


def restore(version: int, state: dict[str, Any]) -> Result:
    """Open a pickled ``Result``. Pickles name this function: it must keep name and module."""
    check_version("Result", version, FORMAT_VERSION)
    # Format 1 has no method and format 2 no fit, which thus keep their defaults.
    return Result(**{**state, "value": unpack(state["value"]), "error": unpack(state["error"])})

"""``asymptotics``."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._asymptotics import Asymptotics
from .._continuation.asymptotics.law import AMPLITUDE, NAMES, Law, find_law
from .._core.numbers import INF
from .._input.keywords import read_options
from .messages import NO_LAW, Kind
from .singularities import read_sequence
from .verdict import demanded, estimated, judge

#: A function is not called below this index, where formulas like 1/(n·(n − 1)) are undefined.
FIRST_INDEX = 4


def asymptotics(seq: Any, **options: Any) -> Asymptotics:
    """The law by which a sequence grows or falls, as an :class:`Asymptotics`.

    ``seq`` is as ``coeffs`` for :func:`continue_series`, so n counts from 0. The
    :ref:`options <options>` are the same too, without ``m``. ``strict`` concerns the four leading
    constants. Fewer than eight members raise a ``ValueError``.

    >>> from mpmath import binomial
    >>> law = asymptotics(lambda n: binomial(2 * n, n) / (n + 1))
    >>> print(law.amplitude.value, law.growth.value, law.exponent.value)
    0.564189583547756 4.0 -1.5
    """
    if options.get("m") is not None:
        raise TypeError("asymptotics has no option m: it does not use the ε-table")
    settings = read_options(**options)
    law = estimated(
        lambda: find_law(read_sequence("sequence", seq, settings, FIRST_INDEX)), settings
    )
    notes = _notes(law)
    detail = "".join(f". {note}" for note in notes)
    results = [judge(x._replace(detail=detail), settings, Kind.ASYMPTOTICS) for x in law.constants]
    leading = dict(zip(NAMES, results, strict=False))
    for name, x in leading.items():
        demanded(replace(x, message=f"{name}: {x.message}"), settings)
    outcome = f"Fitted to the members up to n = {results[0].terms - 1}"
    if law.constants[AMPLITUDE].error == INF:
        outcome += f", but {NO_LAW}"
    message = ". ".join([outcome, *notes]) + "."
    return Asymptotics(**leading, corrections=results[len(NAMES) :], message=message)


def _notes(law: Law) -> list[str]:
    notes = []
    if law.period > 1:
        notes.append(f"The law is for n ≡ {law.remainder} mod {law.period}; the others are 0")
    if law.fractions:
        fixed = ", ".join(f"{name} = {x}" for name, x in law.fractions.items())
        notes.append(f"Taken as exact to sharpen the rest: {fixed}")
    return notes

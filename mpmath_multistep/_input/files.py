"""The numbers in a file: a column, a row, a printed list, or lines "n a(n)" as in a b-file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice, repeat, tee
from typing import Any

from .lines import OPENING, Line, content, is_printed_list
from .text import is_number, parse

#: Coefficients that start at a higher power than this are not filled up with zeros.
HIGHEST_FIRST_POWER = 10**5

#: So many first lines decide the layout of a file.
FIRST_LINES = 4

_CLOSING = re.compile(r"\s*(?:[\]}]~?\)?|\))$")
_INDEX = re.compile(r"-?\d{1,18}")
_WITH_COMMAS = re.compile(r"\D?(?:\d+(?:,\d+(?:[eEdD][+-]?\d+)?)?|\d{1,3}(?:,\d{3})+(?:\.\d*)?)")

# How Python shows the numbers in a list.
_FRACTION = re.compile(r"(?:Fraction|mpq)\((-?\d+), ?(\d+)\)")
_CALL = re.compile(r"(?:mpf|mpz|Decimal|np\.(?:float|int|complex)\d+)\((.*?)\)")

_COMPLEX = re.compile(r"mpc\((?:real=)?'([^']*)',\s*(?:imag=)?'(-?)([^']*)'\)")
_DTYPE = re.compile(r",\s*(?:dtype=\w+|shape=\(\d+,\))(?:,\s*dtype=\w+)?\)$")

# The end of a line inside a number: after an operator, or before one that is no sign.
_WRAPPED = re.compile(r"(?<=[-+/*^])\s*\n\s*|\s*\n\s*(?=[/*^]|[-+] )")

# NumPy aligns the imaginary parts of an array with spaces before their sign.
_PADDING = re.compile(r"(?<=[\d.])\s+(?=[-+][\d.]+(?:e[-+]?\d+)?j)")

# Mathematica's negative ratio, as it is copied from a notebook.
_NEGATED = re.compile(r"-\((\d+/\d+)\)")


def numbers_in(name: str, file: Any) -> Iterator[Any]:
    """The entries as text. In a file of ``coeffs``, the n of a b-file is the power."""
    lines = content(name, file)
    head = list(islice(lines, 1))
    if head and is_printed_list(head[0].text):
        return _printed_list(name, [*head, *lines])
    if head and not is_number(head[0].text):
        lines, ahead = tee(lines)
        first = [*head, *islice(_filled(ahead), FIRST_LINES - 1)]
        if len(first) == 1 and len(row := _fields(head[0].text)) > 2:
            return (_checked(name, Line(head[0].number, field)) for field in row)
        if len(first) > 1 and _are_indexed(first):
            return _indexed(name, _filled(chain(head, lines)), int(_fields(head[0].text)[0]))
        if len(first) > 1 and _are_columns(first):
            raise TypeError(
                f"{name} must be a vector, not a matrix: line {head[0].number} has several "
                f"columns, {head[0].text!r}. Select one, or give axis=0 for a result for each"
            )
    return (_checked(name, _without_remarks(line)) for line in chain(head, lines))


def rows_in(name: str, file: Any) -> list[list[str]]:
    """The fields of each line of a table."""
    lines = _filled(content(name, file))
    return [[_checked(name, Line(x.number, field)) for field in _fields(x.text)] for x in lines]


def _filled(lines: Iterator[Line]) -> Iterator[Line]:
    return (line for line in lines if line.text)


def _checked(name: str, line: Line) -> str:
    if line.text:  # a blank is an error only if something follows
        parse(line.text, f"line {line.number} of {name}")
    return line.text


def _without_remarks(line: Line) -> Line:
    """Words in other columns than a line's only number do not matter."""
    fields = re.split("[,;\t]", line.text)
    numbers = [x for x in fields if _is_meant_as_number(x)] if len(fields) > 1 else []
    return line._replace(text=numbers[0]) if len(numbers) == 1 else line


def _is_meant_as_number(field: str) -> bool:
    return bool(re.search(r"\d", field)) or is_number(field)


def _fields(text: str) -> list[str]:
    if is_number(text):
        return [text]
    separator = next((x for x in (";", "\t", "|", ", ", ",") if x in text), " +")
    return [field.strip() for field in re.split(separator.replace("|", r"\|"), text)]


def _are_columns(lines: list[Line], test: Callable[[str], bool] = is_number) -> bool:
    """Whether the lines have several numbers each, and not just commas inside one."""
    rows = [_fields(line.text) for line in lines]
    may_be_commas = all(_WITH_COMMAS.fullmatch(line.text) for line in lines)
    return all(len(row) > 1 and all(map(test, row)) for row in rows) and not may_be_commas


def _are_indexed(lines: list[Line]) -> bool:
    rows = [_fields(line.text) for line in lines]
    are_pairs = all(len(x) == 2 and _INDEX.fullmatch(x[0]) for x in rows)
    # A mistyped value leaves the layout as it is, so that the error names its own line.
    if not (are_pairs and _are_columns(lines, _is_meant_as_number)):
        return False
    return int(rows[1][0]) == int(rows[0][0]) + 1


def _indexed(name: str, lines: Iterator[Line], start: int) -> Iterator[Any]:
    if name in ("coeffs", "sequence"):  # their law depends on n
        if not 0 <= start <= HIGHEST_FIRST_POWER:
            raise ValueError(
                f"{name} starts at n = {start}, but n is the power in a series, and must start "
                f"between 0 and {HIGHEST_FIRST_POWER}. Renumber the lines"
            )
        yield from repeat(0, start)
    for n, line in enumerate(lines, start):
        index, *values = _fields(line.text)
        if index != str(n) or len(values) != 1:
            raise ValueError(
                f"line {line.number} of {name} should hold n = {n} and its value, not "
                f"{line.text[:40]!r}. Fill in missing lines; to extrapolate, give such n as sizes"
            )
        yield _checked(name, Line(line.number, values[0]))


def _printed_list(name: str, lines: list[Line]) -> Iterator[str]:
    # Mathematica breaks a long number with a backslash.
    text = "\n".join(x.text + x.ending for x in lines if x.text).replace("\\\n", "").rstrip(",;")
    inside, is_closed = _CLOSING.subn("", _DTYPE.sub(")", OPENING.sub("", text, count=1)))
    if not is_closed or re.search(r"[\[\]{}]", inside):
        raise ValueError(f"{name} must hold one list, with no other inside or after it")
    inside = _COMPLEX.sub(lambda z: f"{z[1]}{z[2] or '+'}{z[3]}j", inside)
    inside = _CALL.sub(r"\1", _FRACTION.sub(r"\1/\2", inside)).strip().rstrip(",;")
    inside = _NEGATED.sub(r"-\1", _WRAPPED.sub("", inside))
    if "," in inside and ";" in inside:
        raise TypeError(f"{name} must be a vector, not a matrix: it has both commas and semicolons")
    if not re.search("[,;]", inside):  # NumPy prints no commas
        return (field.strip("'") for field in _PADDING.sub("", inside).split())
    return (field.strip("' ") for field in re.split(r"\s*[,;]\s*|\n", inside))

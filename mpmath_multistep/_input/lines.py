"""The lines of a file or a path, in whatever encoding it marks, without comments and headings."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from .text import is_number, visible

# UTF-32's little-endian mark begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LINE_END = re.compile(r"\r*\n|\r")

# As in Python and b-files, MATLAB, Fortran, C, PARI, Markdown and Mathematica.
_COMMENT = re.compile(r"(?:#(?![A-Z/0]+[!?]|N/A)|%(?!\d+ = )|!|//|\\\\|```).*|\(\*.*?\*\)")

# The same marks in a percentage, a factorial, or a ratio as Julia and Haskell print it.
_IN_NUMBER = re.compile(
    r"[\d.)]([%!]|//-?\d)|[\d)]\s+(%)$|(?<![\w.])\d+\)? +(%|//) *\d+(?:$|[,\]])"
)

#: Begins a printed list. PARI and Mathematica put a label before a result.
OPENING = re.compile(r"(?:%\d+ = |Out\[\d+\]=\s*|(?:np\.)?array\()?([\[{]|\((?=[^,]*,[^,]*,))")

# These have no digits, and yet may stand in the place of a number.
_PLACEHOLDER = re.compile(r"[-+?.*/\"]+|#.*|-?(?:n/?a|null|none|pi|π|<na>)", re.IGNORECASE)


class Line(NamedTuple):
    number: int
    text: str
    #: The comma or semicolon that was taken from its end.
    ending: str = ""


def is_file(data: Any) -> bool:
    """Whether ``data`` is a path, an open file, a ``csv.reader`` or what ``readlines`` gives."""
    if isinstance(data, list):
        return bool(data) and isinstance(data[0], str) and data[0].endswith("\n")
    return isinstance(data, os.PathLike) or hasattr(data, "readline") or hasattr(data, "dialect")


def content(name: str, file: Any) -> Iterator[Line]:
    """The lines from the first that holds data. Blank ones among them are kept."""
    lines = (
        Line(number, bare.rstrip(",; \t"), bare[-1:] * (bare[-1:] in ",;"))
        for number, text in enumerate(map(visible, _texts(file)), 1)
        if (bare := _without_comment(text)) or not text
    )
    return _after_heading(name, lines)


def _without_comment(text: str) -> str:
    """A mark that may belong to a number stays, so that the line is refused and not misread."""
    doubtful = {found.start(found.lastindex or 0) for found in _IN_NUMBER.finditer(text)}
    return _COMMENT.sub(lambda found: found[0] if found.start() in doubtful else "", text).strip()


def _after_heading(name: str, lines: Iterator[Line]) -> Iterator[Line]:
    """The heading ends with its last word. It has no digits, or it might be a mistyped number."""
    doubtful = None
    for line in lines:
        if line.text == "I" or _PLACEHOLDER.fullmatch(line.text):
            doubtful = doubtful or line
        elif re.search(r"\d|^[\[{]$", line.text) or is_number(line.text):
            if (
                line.text[0].isalpha()
                and not is_number(line.text)
                and not is_printed_list(line.text)
            ):
                doubtful = line
            if doubtful:
                raise ValueError(
                    f"line {doubtful.number} of {name}, {doubtful.text[:40]!r}, is ambiguous: "
                    "it may be a heading, or stand for the first number. Put # before it, or write "
                    "that number in digits"
                )
            return chain([line], lines)
        elif line.text:
            doubtful = None
    return lines


def is_printed_list(text: str) -> bool:
    return bool(OPENING.match(text.strip()))


def _texts(file: Any) -> Iterator[str]:
    if isinstance(file, os.PathLike):
        with open(file, "rb") as opened:
            file = [opened.read()]
    if hasattr(file, "dialect"):
        return (_joined(cells, file.dialect.delimiter) for cells in file)
    if isinstance(file, list) and isinstance(file[0], str):
        file = (line if line.endswith("\n") else f"{line}\n" for line in file)
    chunks = iter(file.buffer if _is_misopened(file) else file)
    first = next(chunks, "")
    if isinstance(first, bytes):
        return _split(codecs.iterdecode(chain([first], chunks), _encoding(first), "replace"))
    return _split(chain([first], chunks))


def _joined(cells: list[str], delimiter: str) -> str:
    """The cells of a ``csv.reader`` as a line. A comma is as ambiguous as it was before."""
    return (";" if any(delimiter in cell for cell in cells) else delimiter).join(cells)


def _encoding(start: bytes) -> str:
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), "utf-8")


def _is_misopened(file: Any) -> bool:
    """Whether a file in text mode is at its start, and marked as being in another encoding."""
    with suppress(AttributeError, OSError):  # it has no bytes, or no position
        return bool(file.tell() == 0) and _encoding(file.buffer.peek(4)) != "utf-8"
    return False


def _split(chunks: Iterable[str]) -> Iterator[str]:
    rest = ""
    for chunk in chunks:
        text = rest + chunk
        complete = text.rstrip("\r")  # the rest of this line end may be in the next chunk
        *lines, rest = _LINE_END.split(complete)
        rest += text[len(complete) :]
        yield from lines
    yield rest

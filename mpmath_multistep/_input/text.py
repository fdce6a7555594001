"""Numbers written as text, in the notations of Python, Fortran, Mathematica and print."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from .._core.numbers import BITS_PER_DIGIT, INF, size_of_sum

#: The types that hold a number as digits.
TEXT = (str, bytes, Decimal)

#: What Mathematica's precision mark stands for when no number follows it: a double, less a bit.
MACHINE_DIGITS = 52 / BITS_PER_DIGIT

#: A message shows this many characters on either side of the offending one.
EXCERPT = 12

#: Data are read again at each precision; this many entries need not be parsed again.
REMEMBERED_ENTRIES = 4096

# Byte-order marks, also as Windows' code page shows them; other invisible marks; DOS's end of file.
_INVISIBLE = re.compile("^\xef\xbb\xbf|[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_SIGNS = str.maketrans("\u2212\u2010\u2011\u2012\u2013\uff0d\uff0b\uff0e", "------+.")

# A comma or a plain space is no separator of digits here, since it also separates columns.
_GAP = "['\u2019\xa0\u2009\u202f]"
_DIGITS = r"\d+(?:_\d+)*"
_TERM = re.compile(
    rf"""(?P<sign>[+-])?\s*
    (?:
        (?P<above>\d+)\s*/\s*(?P<below>0*[1-9]\d*)(?!\d|\s*[ij])
      | (?=\.?\d)
        (?P<whole>[1-9]\d{{0,2}}(?:{_GAP}\d{{3}})+(?!\d)|{_DIGITS})?
        (?:\.(?P<decimals>(?:\d{{3,5}}{_GAP})+\d{{1,5}}(?!\d)|{_DIGITS}|))?
        (?:
            (?P<mark>`(?!`)|``(?=-?\d))(?P<marked>-?\d{{1,9}}(?:\.\d*)?)?
          | \s?\((?P<doubt>\d{{1,9}}(?:\.\d{{1,9}})?)\)
        )?
        (?:
            (?P<times>\s?[edq]|\*\^|\s*[*×·]\s*10\^
              | (?<=\d)(?=[+-]\d{{3}}$)(?(decimals)|(?!)))  # Fortran drops the E of E-100
            (?P<power>(?:\s*[+-]\s*)?\d{{1,18}})
        )?
    )?
    (?P<unit>(?:(?<=[\d.`])\s*(?:\*\s*)?)?(?:im|i|j))?\s*""",
    re.VERBOSE | re.IGNORECASE,
)
_SPECIAL = re.compile(r"([+-]?)\s*(?:inf|infinity|∞|(nan))", re.IGNORECASE)
# SymPy prints the imaginary unit in the numerator, as in 2*I/3.
_UNIT_OVER = re.compile(r"(?<![\w./])(?:(\d+)\s*\*?\s*)?I\s*/\s*(\d+)$")
_PLUS_MINUS = re.compile(r"±|\+/-|(?<= )\+-(?= )")
# Fortran's and C++'s complex numbers; the two points rule out a decimal comma.
_PAIR = re.compile(r"\(\s*([^,.]*\.[^,]*),\s*([+-]?)([^,.]*\.[^,]*)\)")


class Part(NamedTuple):
    """The real number numerator/denominator · 10^exponent, and what its notation says of it."""

    numerator: int
    denominator: int = 1
    exponent: int = 0
    #: The significant digits of a decimal; 0 for an integer or a ratio.
    digits: int = 0
    #: The size of the error that a precision mark or an uncertainty states.
    radius: float | None = None
    #: Bare digits, which among decimals may be one that has lost its zeros.
    is_integer: bool = False
    #: The radius is an uncertainty, as in 39.815(9), and no precision mark.
    has_bar: bool = False

    @property
    def size(self) -> float:
        if not self.numerator:
            return -INF
        ratio = math.log2(abs(self.numerator)) - math.log2(self.denominator)
        return ratio + self.exponent * BITS_PER_DIGIT

    @property
    def last_place(self) -> float:
        """The size of half a unit in the last place."""
        return self.exponent * BITS_PER_DIGIT - 1


#: The real part alone, or the real and the imaginary part.
Written = tuple[Part, ...]


def visible(x: str | bytes | Decimal) -> str:
    """``x`` as a string without the white space around it or invisible marks."""
    text = x.decode("utf-8", "replace") if isinstance(x, bytes) else str(x)
    return _INVISIBLE.sub("", text).strip()


def parse(x: str | bytes | Decimal, name: str = "the entry") -> Written | float:
    """The parts of the number that ``x`` spells; a float for an infinity or NaN."""
    try:
        return _parse(visible(x))
    except ValueError as error:
        raise ValueError(f"{name} is not a number: {error}") from None


def is_number(text: str) -> bool:
    try:
        _parse(visible(text))
    except ValueError:
        return False
    return True


def has_error_bar(x: object) -> bool:
    """Whether ``x`` is a number that is written with its uncertainty."""
    parts = parse(x) if isinstance(x, TEXT) else ()
    return isinstance(parts, tuple) and any(part.has_bar for part in parts)


def written_digits(parts: Written) -> int:
    """The significant digits of the longer part; 0 if the number is exact."""
    if not any(part.digits for part in parts):
        return 0
    return max(part.digits or Decimal(part.numerator).adjusted() + 1 for part in parts)


def marked_radius(parts: Written) -> float | None:
    """The size of the error that precision marks state; None if there are none."""
    if all(part.radius is None for part in parts):
        return None
    inexact = [x for x in parts if x.radius is not None or (x.digits and x.numerator)]
    return size_of_sum(x.last_place if x.radius is None else x.radius for x in inexact)


@lru_cache(maxsize=REMEMBERED_ENTRIES)
def _parse(entry: str) -> Written | float:
    text = _UNIT_OVER.sub(lambda x: f"{x[1] or 1}/{x[2]}*I", entry.translate(_SIGNS))
    if pair := _PAIR.fullmatch(text):
        text = f"{pair[1]}{pair[2] or '+'}{pair[3]}j"
    text = _inside('""', text)
    bracketed, text = text, _inside("()", text)
    if text.endswith("-") and text[0].isdigit():  # as ledgers put the sign
        text = f"-{text[:-1]}"
    if not text:
        raise ValueError(
            "it is blank, which is ambiguous before the end of the data: it may be a zero, "
            "a missing value or the start of other data. Fill it in or remove it"
        )
    if special := _SPECIAL.fullmatch(text):
        return float(special[1] + (special[2] or "inf"))

    if len(sides := _PLUS_MINUS.split(text)) == 2 and all(map(str.strip, sides)):
        return _with_uncertainty(*(_parse(side.strip()) for side in sides))

    first = _term(text, 0)
    if first is None or (text.isalpha() and text != "I"):  # far more often the heading of a column
        raise ValueError(_complaint(text, 0))
    end = first.end()
    parts: Written = (Part(0), _part(first)) if first["unit"] else (_part(first),)
    second = None if first["unit"] else _term(text, end)
    if second and second["sign"] and second["unit"]:
        end, parts = second.end(), (*parts, _part(second))
    if end < len(text):
        raise ValueError(_complaint(text, end))
    if bracketed != text and len(parts) == 1 and not first["sign"]:
        raise ValueError(
            f"{bracketed!r} is ambiguous: a spreadsheet writes a negative number so. Write it with "
            "its sign, and without parentheses"
        )
    return parts


def _with_uncertainty(value: Written | float, doubt: Written | float) -> Written:
    if isinstance(value, float) or isinstance(doubt, float) or len(doubt) > 1:
        raise ValueError("a number and its uncertainty must be finite, and the uncertainty real")
    radius = doubt[0].size
    return tuple(x._replace(radius=radius, digits=0, is_integer=False, has_bar=True) for x in value)


def _inside(ends: str, text: str) -> str:
    return text[1:-1].strip() if len(text) > 1 and text[0] + text[-1] == ends else text


def _term(text: str, start: int) -> re.Match[str] | None:
    term = _TERM.match(text, start)
    return term if term and any(term.group("above", "whole", "decimals", "unit")) else None


def _part(term: re.Match[str]) -> Part:
    sign = -1 if term["sign"] == "-" else 1
    if term["above"]:
        return Part(sign * _integer(term["above"]), _integer(term["below"]))
    whole, decimals = (re.sub(r"\D", "", x or "") for x in term.group("whole", "decimals"))
    digits = whole + decimals or "1"  # the imaginary unit may stand alone
    power = int("".join((term["power"] or "0").split()))
    part = Part(sign * _integer(digits), 1, power - len(decimals))
    if term["mark"]:
        # One backtick gives the significant digits, and two give the decimal places.
        scale = part.size if term["mark"] == "`" else 0
        radius = scale - float(term["marked"] or MACHINE_DIGITS) * BITS_PER_DIGIT
        return part._replace(radius=radius)
    if doubt := term["doubt"]:
        # It counts in units of the last digit, unless it has a decimal point of its own.
        unit = power if "." in doubt else part.exponent
        radius = math.log2(float(doubt)) + unit * BITS_PER_DIGIT if float(doubt) else -INF
        return part._replace(radius=radius, has_bar=True)
    if term["decimals"] is None and term["times"] in (None, "*^"):
        return part._replace(is_integer=not term["times"])
    return part._replace(digits=Decimal(digits).adjusted() + 1)


def _integer(digits: str) -> int:
    return int(Decimal(digits))  # int alone refuses more than 4300 digits


def _complaint(text: str, at: int) -> str:
    """Why ``text`` cannot be read beyond position ``at``."""
    if "," in text:
        at = text.index(",")
    elif at and text[at - 1].isspace() and text[at].isdigit():
        at -= 1
    start, stop, character = max(0, at - EXCERPT), at + EXCERPT + 1, text[at]
    excerpt = repr("..." * (start > 0) + text[start:stop] + "..." * (stop < len(text)))
    if character == ",":
        return (
            f"the ',' in {excerpt} is ambiguous: it may be a decimal comma, or separate thousands "
            "or columns. Write one number to an entry, with a decimal point"
        )
    if character.isspace():
        return (
            f"the space {character!r} in {excerpt} is ambiguous: it may separate digits or "
            "columns. Write one number to an entry, without spaces"
        )
    if "\0" in text or "\ufffd" in text:
        return f"{excerpt} is in another encoding, such as UTF-16; open the file with that one"
    label = "" if character.isascii() else f" ({unicodedata.name(character, 'unnamed').lower()})"
    return f"unexpected {character!r}{label} in {excerpt}"

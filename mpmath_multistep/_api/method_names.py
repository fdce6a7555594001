"""The ``method`` argument of ``nsum``, ``nprod``, ``limit`` and ``quadosc``."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from .._input.reading import LARGEST_M

# hyper() deletes each e from its sum_method before it calls nsum.
_OUR_NAME = re.compile(r"multiste?p(?:\(\s*([0-9]{1,6})\s*\))?")
_MPMATH_NAMES = "r richardson s shanks l levin sidi a alternating e euler-maclaurin d direct"
_THEIR_NAMES = {
    spelling: name
    for name in _MPMATH_NAMES.split()
    for spelling in (name.replace("e", "") or name, name)
}


class MethodName(NamedTuple):
    is_ours: bool
    m: int | None
    #: The methods of mpmath that it names, joined by "+".
    theirs: str


@lru_cache(maxsize=64)
def parse_method(method: str) -> MethodName:
    if not isinstance(method, str):
        raise TypeError(f"method must be a string such as 'multistep', not {method!r}")
    names = [name.strip() for name in method.split("+")]
    theirs = [_THEIR_NAMES[name] for name in names if name in _THEIR_NAMES]
    ours = [match for name in names if (match := _OUR_NAME.fullmatch(name))]
    if len(ours) + len(theirs) == len(names) and len(ours) <= 1:
        m = int(ours[0][1]) if ours and ours[0][1] else None
        if m is None or 1 <= m <= LARGEST_M:
            return MethodName(bool(ours), m, "+".join(theirs))
    raise ValueError(
        f"malformed method {method!r}: write 'multistep', or 'multistep(m)' with an integer m from "
        f"1 to {LARGEST_M} as in 'multistep(2)', and add mpmath's methods as in 'multistep+levin'. "
        f"Those are {', '.join(name for name in _MPMATH_NAMES.split() if len(name) > 1)}"
    )

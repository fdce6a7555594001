"""The kinds of series, in the words of the manual. ``_routes.ROUTES`` says what each one tries."""

from enum import Enum


class SeriesKind(Enum):
    VANISHING = "terms that vanish, soon or after a far peak"
    ALTERNATING = "terms that alternate, turn or fall geometrically"
    POWER = "terms like a power of the index"
    WAVES = "waves, or a period"
    SLOW_WAVE = "a slow wave"
    DRIFTING = "smooth terms whose sign keeps changing ever more slowly"
    GROWING = "terms that do not tend to 0"
    UNSETTLED = "terms that keep changing"
    LIMIT = "a limit whose members are cheap"
    LIST = "a list"

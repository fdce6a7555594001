"""The bar that ``verbose=True`` shows for a job whose total is known."""

from __future__ import annotations

import sys
import time

#: The characters of a full bar.
WIDTH = 30

#: Seconds between two drawings: often on a terminal, and seldom where each takes a line of a log.
TERMINAL_PAUSE = 0.1
LOG_PAUSE = 0.5


class Bar:
    """Silent unless ``verbose``. ``show`` is cheap enough to call for each batch of work."""

    def __init__(self, verbose: bool, label: str, total: float) -> None:
        self._verbose, self._label, self._total = verbose, label, total
        self._drawn = time.monotonic()

    def show(self, done: float) -> None:
        if not self._verbose:
            return
        share = min(1.0, done / self._total) if self._total else 1.0
        is_terminal = getattr(sys.stdout, "isatty", bool)()
        pause = TERMINAL_PAUSE if is_terminal else LOG_PAUSE
        if share == 1 or time.monotonic() - self._drawn >= pause:
            self._drawn = time.monotonic()
            bar = ("#" * int(share * WIDTH)).ljust(WIDTH, ".")
            end = "\r" if is_terminal and share < 1 else "\n"
            print(f"multistep: [{bar}] {int(100 * share):3}% {self._label}", end=end, flush=True)

"""The pictures, drawn with matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median
from typing import Any

#: Roots further out than this multiple of the median modulus are left outside the view.
VIEW_FACTOR = 3


def _axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            'plots need matplotlib: install it, or the extra "mpmath-multistep[plot]"'
        ) from error
    return pyplot.subplots()[1]


def plot_progress(
    estimates: Sequence[tuple[int, float]],
    partial_sums: Sequence[tuple[int, float]],
    method: str,
    ax: Any,
) -> Any:
    ax = _axes(ax)
    for points, style, label in (
        (estimates, "o-", method),
        (partial_sums, ".--", "partial sums"),
    ):
        ax.plot([n for n, _ in points], [digits for _, digits in points], style, label=label)
    ax.set_xlabel("terms used")
    ax.set_ylabel("estimated correct digits")
    ax.set_xlim(left=0)
    ax.legend()
    return ax


def plot_fit(
    step: str,
    values: Sequence[tuple[float, float, float, bool]],
    curve: Sequence[tuple[float, float]],
    error: float,
    ax: Any,
) -> Any:
    ax = _axes(ax)
    ax.plot(*zip(*curve, strict=True), label="fit")
    for is_used, color, label in ((True, "black", "values"), (False, "0.6", "left out")):
        if points := [x[:3] for x in values if x[3] == is_used]:
            ax.errorbar(*zip(*points, strict=True), fmt=".", capsize=2, color=color, label=label)
    bar = error if error < float("inf") else None
    ax.errorbar(*curve[0], bar, fmt="s", capsize=4, color="C3", label="limit and its error")
    ax.set_xlabel(step)
    ax.set_ylabel("value")
    ax.legend()
    return ax


def plot_roots(poles: Sequence[Any], zeros: Sequence[Any], ax: Any) -> Any:
    ax = _axes(ax)
    ax.axhline(0, color="0.85", zorder=0)
    ax.axvline(0, color="0.85", zorder=0)
    for roots, style, label in ((poles, "x", "poles"), (zeros, "o", "zeros")):
        x, y = [float(z.real) for z in roots], [float(z.imag) for z in roots]
        ax.plot(x, y, style, fillstyle="none", markersize=5, label=label)
    moduli = [float(abs(z)) for z in (*poles, *zeros) if z]
    # The outer poles on a cut run off to infinity, and would squeeze the rest into a dot.
    if moduli and 0 < (view := 1.1 * min(max(moduli), VIEW_FACTOR * median(moduli))) < float("inf"):
        ax.set_xlim(-view, view)
        ax.set_ylim(-view, view)
    ax.set_aspect("equal")
    ax.set_xlabel("Re z")
    ax.set_ylabel("Im z")
    ax.legend()
    return ax

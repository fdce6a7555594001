"""The table of kinds in the manual is the one in the code, and predicts the route."""

from pathlib import Path

import pytest
from mpmath import cos, fac, inf, log, mpf, sin

import mpmath_multistep as ms
from mpmath_multistep._summation.routes import ROUTES
from mpmath_multistep._summation.task import SeriesKind


def test_every_kind_has_its_routes_and_its_row_in_the_manual():
    page = (Path(__file__).parents[2] / "docs/how-it-works.md").read_text("utf-8").lower()
    assert set(ROUTES) == set(SeriesKind)
    assert [kind for kind in SeriesKind if f"| {kind.value} |" not in page] == []


@pytest.mark.parametrize(
    ("term", "kind", "method"),
    [
        (lambda k: 1 / fac(k), SeriesKind.VANISHING, "direct summation"),
        (lambda k: 17000**k / fac(k), SeriesKind.VANISHING, "direct summation"),
        (lambda k: (-1) ** k / k, SeriesKind.TURNING, "epsilon table"),
        (lambda k: 0.9**k / k**2, SeriesKind.TURNING, "epsilon table"),
        (lambda k: log(k) / k**2, SeriesKind.POWER, "d-transformation"),
        (lambda k: 1 / (k**2 - mpf(57929.25) ** 2), SeriesKind.POWER, "epsilon table"),
        (lambda k: sin(k) / k, SeriesKind.TURNING, "epsilon table"),
        (lambda k: (k % 7) / k**2, SeriesKind.POWER, "d-transformation"),
        (lambda k: sin(k / 2000) / k, SeriesKind.SLOW_WAVE, "epsilon table"),
        (lambda k: sin(k) ** 2 / k**2, SeriesKind.MIXED, "d-transformation"),
        (lambda k: cos(log(k)) / k**1.5, SeriesKind.UNSETTLED, "epsilon table"),
        (lambda k: (-3) ** k / k, SeriesKind.GROWING, "epsilon table"),
        (lambda k: (-1) ** k * fac(k), SeriesKind.GROWING, "d-transformation"),
        (lambda k: sin(log(k)), SeriesKind.UNSETTLED, "direct summation"),
    ],
)
def test_verbose_names_the_kind(term, kind, method, capsys):
    assert ms.sum_series(term, [1, inf], verbose=True).method == method
    assert kind.value in capsys.readouterr().out

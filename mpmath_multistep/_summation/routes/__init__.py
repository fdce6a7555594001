"""The routes to the sum of a function's series: which each kind tries, and in what order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..._extrapolation.search import Route
from ..task import SeriesKind, Task
from . import checkpoints, direct, epsilon, levin_sidi, scarce, weights

Routes = Mapping[SeriesKind, Sequence[Route[Task]]]

ROUTES: Routes = {
    # Σ 1/k!, Σ 17000^k/k!, Σ 0.9999^k/k
    SeriesKind.VANISHING: (direct.summed,),
    # Σ (−1)^k/k, Σ 0.9^k/k², Σ sin k/k
    SeriesKind.TURNING: (
        weights.after_the_table,  # only from 120 digits on
        epsilon.near,  # the usual one
        epsilon.further,  # a ratio near 1
        direct.summed,
        levin_sidi.dense,  # a slow part that is too faint to show far out
        scarce.as_list,
    ),
    # Σ 1/k², Σ log k/k², Σ 1/(k² − 57929.25²)
    SeriesKind.POWER: (
        direct.diverging,
        levin_sidi.power_law,  # the usual one, if the power sets in before position 512
        checkpoints.doubling,  # a later power, several powers, or Σ 1/(k log²k)
        direct.summed,
        levin_sidi.dense,  # a faint wave, or a later power if far terms cannot be had
        scarce.as_list,
    ),
    # Σ sin(k/2000)/k
    SeriesKind.SLOW_WAVE: (checkpoints.blocks, epsilon.near, direct.summed),
    # Σ sin²k/k²
    SeriesKind.MIXED: (
        direct.diverging,
        checkpoints.blocks,  # slow waves
        levin_sidi.dense,
        direct.summed,
        scarce.as_list,
    ),
    # Σ (−9)^k/k, Σ (−1)^k k!
    SeriesKind.GROWING: (
        direct.diverging,
        weights.after_the_table,  # from 120 digits on, or for growth that is steep or complex
        epsilon.near,  # the usual one
        levin_sidi.divergent,  # growth that is too steep for the table
        epsilon.further,
        scarce.as_list,
    ),
    # Σ cos(log k)/k², Σ (−1)^k cos(30 log k)/√k, Σ sin(k²)·0.99^k
    SeriesKind.UNSETTLED: (
        direct.diverging,
        checkpoints.doubling,  # smooth terms
        direct.summed,
        scarce.as_list,
        levin_sidi.dense,  # a wave that slows down
        epsilon.twice,  # other terms that turn
        direct.partly,
    ),
}

#: These use another transformation, so they are skipped if the user has fixed m.
SKIPPED_IF_M_IS_FIXED = (
    weights.after_the_table,
    levin_sidi.power_law,
    levin_sidi.divergent,
    levin_sidi.dense,
)

#: For one of hundreds of like series, such as the rows of a double sum.
QUICK_ROUTES: Routes = {
    SeriesKind.VANISHING: (direct.summed,),
    SeriesKind.TURNING: (epsilon.near, epsilon.further),
    SeriesKind.GROWING: (epsilon.near,),
}

import itertools
import os

import pytest
from hypothesis import Phase, settings
from mpmath import mp

# Shrinking a failing sum would take many minutes.
phases = (Phase.explicit, Phase.generate)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, phases=phases
)
settings.load_profile("seeded")
os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(autouse=True)
def _default_precision():
    mp.dps = 15
    yield
    mp.dps = 15


@pytest.fixture
def steady_clock(monkeypatch):
    """For counting calls: after a term during which the machine stalls, a later one is timed."""
    ticks = itertools.count()
    monkeypatch.setattr("time.perf_counter", lambda: 1e-5 * next(ticks))

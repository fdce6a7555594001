import os

import pytest
from hypothesis import settings
from mpmath import mp

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(autouse=True)
def _default_precision():
    mp.dps = 15
    yield
    mp.dps = 15

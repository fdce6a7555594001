"""A SymPy number that holds an infinite Sum is read rightly, whatever has been loaded before."""

import pickle
import subprocess
import sys

import pytest
from mpmath import mp, mpf

import mpmath_multistep as ms

pytest.importorskip("sympy")

START = """
import pickle, sys
import mpmath_multistep as ms
from sympy import Sum, Symbol, oo, sin
n = Symbol("n")
x = Sum(sin(n) / n, (n, 1, oo))
"""


@pytest.mark.parametrize(
    "code",
    [
        "print(pickle.load(sys.stdin.buffer)(x))",
        "ms.unregister(); print(ms.multistep_transform([x + 1, x + 0.5, x + 0.25], 1, 1)[0])",
    ],
)
def test_in_a_fresh_process(code):
    identity = pickle.dumps(ms.pade_approximant([mpf(0), mpf(1)], 1, 0))
    output = subprocess.check_output([sys.executable, "-c", START + code], input=identity)
    assert abs(float(output) - (mp.pi - 1) / 2) < 1e-13

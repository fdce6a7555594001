"""The objects of the theory behind the multistep ε-algorithm.

Everything is exact on Fractions and on exact or symbolic SymPy input. For other numbers the result
is that for the data as given, rounded in the context ``ctx``. The definitions are on the page
:doc:`/mathematics`.
"""

from ._determinants import F, G, H, Phi, epsilon
from ._kernel import Kernel, find_kernel, kernel_sequence
from ._lotka_volterra import lv_equation, lv_evolve, lv_miura, lv_solution, lv_u
from ._transforms import cross_rule_transform, determinant_transform, e_algorithm, e_transform

__all__ = [
    "F",
    "G",
    "H",
    "Kernel",
    "Phi",
    "cross_rule_transform",
    "determinant_transform",
    "e_algorithm",
    "e_transform",
    "epsilon",
    "find_kernel",
    "kernel_sequence",
    "lv_equation",
    "lv_evolve",
    "lv_miura",
    "lv_solution",
    "lv_u",
]

"""The multistep Shanks transformation for mpmath. Importing it adds ``method="multistep"``."""

from . import theory
from ._accelerator import Accelerator, multistep
from ._approximant import Approximant
from ._approximation import multistep_approximant, pade_approximant
from ._continuation import continue_series
from ._plugin import register, unregister
from ._result import ConvergenceWarning, Result
from ._summation import as_term, extrapolate, sum_series
from ._transforms import multistep_shanks, multistep_transform

__version__ = "0.1.0"

__all__ = [
    "Accelerator",
    "Approximant",
    "ConvergenceWarning",
    "Result",
    "as_term",
    "continue_series",
    "extrapolate",
    "multistep",
    "multistep_approximant",
    "multistep_shanks",
    "multistep_transform",
    "pade_approximant",
    "register",
    "sum_series",
    "theory",
    "unregister",
]

register()

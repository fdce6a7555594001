"""The multistep Shanks transformation for mpmath. Importing it adds ``method="multistep"``."""

import importlib
from typing import TYPE_CHECKING, Any

from ._plugin import register, unregister

if TYPE_CHECKING:
    from . import theory
    from ._api.accelerator import Accelerator, multistep
    from ._api.approximation import multistep_approximant, pade_approximant
    from ._api.asymptotics import asymptotics
    from ._api.calculus import limit as limit
    from ._api.calculus import nprod as nprod
    from ._api.calculus import nsum as nsum
    from ._api.calculus import quadosc as quadosc
    from ._api.continuation import continue_series
    from ._api.formulas import as_term
    from ._api.singularities import singularities
    from ._api.summation import extrapolate, sum_series
    from ._api.tables import multistep_shanks, multistep_transform
    from ._approximant import Approximant
    from ._asymptotics import Asymptotics
    from ._result import ConvergenceWarning, Result
    from ._singularity import Singularity

__version__ = "0.4.0"

# nsum, nprod, limit and quadosc are left out, so that a star import does not replace mpmath's.
__all__ = [
    "Accelerator",
    "Approximant",
    "Asymptotics",
    "ConvergenceWarning",
    "Result",
    "Singularity",
    "as_term",
    "asymptotics",
    "continue_series",
    "extrapolate",
    "multistep",
    "multistep_approximant",
    "multistep_shanks",
    "multistep_transform",
    "pade_approximant",
    "register",
    "singularities",
    "sum_series",
    "theory",
    "unregister",
]

# Names are loaded on first use, so that importing the plug-in costs next to nothing.
_HOMES = {
    "_api.accelerator": ("Accelerator", "multistep"),
    "_approximant": ("Approximant",),
    "_asymptotics": ("Asymptotics",),
    "_api.asymptotics": ("asymptotics",),
    "_api.approximation": ("multistep_approximant", "pade_approximant"),
    "_api.calculus": ("limit", "nprod", "nsum", "quadosc"),
    "_api.continuation": ("continue_series",),
    "_result": ("ConvergenceWarning", "Result"),
    "_api.formulas": ("as_term",),
    "_api.singularities": ("singularities",),
    "_singularity": ("Singularity",),
    "_api.summation": ("extrapolate", "sum_series"),
    "_api.tables": ("multistep_shanks", "multistep_transform"),
}


def __getattr__(name: str) -> Any:
    if name == "theory":
        return importlib.import_module(".theory", __name__)
    for module, names in _HOMES.items():
        if name in names:
            try:
                globals()[name] = getattr(importlib.import_module(f".{module}", __name__), name)
            except AttributeError as error:  # Python would report it as a missing name
                raise ImportError(f"{name} could not be loaded: {error}") from error
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_HOMES["_api.calculus"], "__version__"]


register()

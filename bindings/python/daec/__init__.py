"""A compiler for differential-algebraic equations.

model = daec.load("Pendulum.mo")
result = model.simulate(stop_time=2, sensitivities=["g"])
result.time, result["x"], result.sensitivity("x", "g")
"""

from importlib.metadata import version

from ._errors import Error, ModelError, ModelWarning, SimulationError
from ._linear import StateSpace
from ._model import Model, load, loads
from ._report import Report
from ._residual import Residual
from ._result import Result, load_result
from ._sources import from_matrices, from_sympy
from ._symbolic import ReducedModel

__version__ = version("daec")
__all__ = [
    "Error",
    "Model",
    "ModelError",
    "ModelWarning",
    "ReducedModel",
    "Report",
    "Residual",
    "Result",
    "SimulationError",
    "StateSpace",
    "from_matrices",
    "from_sympy",
    "load",
    "load_result",
    "loads",
]

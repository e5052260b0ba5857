"""The compiled equations, for another solver."""

import importlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._options import Array


def _vector(values: ArrayLike) -> Array:
    return np.ascontiguousarray(values, dtype=float)


class Residual:
    """The reduced model as F(t, y, yp) = 0, of index at most one.

    Attributes:
        names: The unknowns y. The other variables are computed from them.
        t0, y0, yp0: A consistent initial point.
        algebraic: The places in y whose derivatives do not occur.
    """

    def __init__(self, native: _core.Residual) -> None:
        self._native = native
        self.t0: float
        self.names: list[str]
        self.y0: Array
        self.yp0: Array
        self.t0, self.names, self._outputs, self.y0, self.yp0, states, self._starts, self._columns = native.describe()
        self.algebraic: list[int] = np.setdiff1d(np.arange(len(self.names)), states).tolist()

    def __call__(self, t: float, y: ArrayLike, yp: ArrayLike, out: Array | None = None) -> Array:
        """The residual, in `out` if that is given."""
        out = np.empty(len(self.names)) if out is None else out
        self._native.evaluate(float(t), _vector(y), _vector(yp), out)
        return out

    def _matrix(self, entries: Array) -> Any:
        sparse = importlib.import_module("scipy.sparse")
        return sparse.csr_array((entries, self._columns, self._starts), shape=(len(self.names),) * 2, copy=True)

    @property
    def sparsity(self) -> Any:
        """A SciPy matrix with a one for each entry of the Jacobian."""
        return self._matrix(np.ones(len(self._columns)))

    def jacobian(self, t: float, y: ArrayLike, cj: float = 0) -> Any:
        """dF/dy + cj*dF/dyp as a SciPy matrix. It does not depend on yp."""
        entries = np.empty(len(self._columns))
        self._native.differentiate(float(t), _vector(y), float(cj), entries)
        return self._matrix(entries)

    def variables(self, t: float, y: ArrayLike) -> dict[str, float]:
        """The model's own variables at a point."""
        values = np.empty(len(self._outputs))
        self._native.outputs(float(t), _vector(y), values)
        return dict(zip(self._outputs, values.tolist(), strict=True))

"""Matrices that describe a model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._options import Array


@dataclass(frozen=True, eq=False)
class StateSpace:
    """dx' = A dx + B du and dy = C dx + D du, for small changes from x, u and y at one time."""

    time: float
    states: list[str]
    inputs: list[str]
    outputs: list[str]
    x: Array
    u: Array
    y: Array
    A: Array
    B: Array
    C: Array
    D: Array


def state_space(native: tuple[Any, ...]) -> StateSpace:
    time, states, inputs, outputs, x, u, y, *flat = native
    shapes = [(len(rows), len(columns)) for rows in (states, outputs) for columns in (states, inputs)]
    matrices = (entries.reshape(shape) for entries, shape in zip(flat, shapes, strict=True))
    return StateSpace(time, states, inputs, outputs, x, u, y, *matrices)


def read_matrix(text: str) -> Array:
    """Of the Matrix Market files that daec writes."""
    sizes, *entries = (line.split() for line in text.splitlines() if not line.startswith("%"))
    matrix = np.zeros((int(sizes[0]), int(sizes[1])))
    for row, column, value in entries:
        matrix[int(row) - 1, int(column) - 1] = float(value)
    return matrix

"""What the native module is given."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import ModelError

Array: TypeAlias = NDArray[np.float64]
#: A name, or a SymPy symbol or function that has it.
Name: TypeAlias = Any
Values: TypeAlias = Mapping[Name, Any]


def name_of(name: Name) -> str:
    text = name if isinstance(name, str) else getattr(name, "name", None)
    if not isinstance(text, str):
        raise TypeError(f"expected a name, found {name!r}")
    return text


def names_of(names: "Name | Iterable[Name] | None") -> tuple[str, ...]:
    """One name stands for a list of itself."""
    if names is None:
        return ()
    is_one = isinstance(names, str) or not isinstance(names, Iterable)
    return tuple(dict.fromkeys(map(name_of, [names] if is_one else names)))


def arrays_among(names: Iterable[str]) -> dict[str, list[str]]:
    """The names of the elements of each array."""
    arrays: dict[str, list[str]] = {}
    for name in names:
        if name.endswith("]") and "[" in name:
            arrays.setdefault(name[: name.rindex("[")], []).append(name)
    return arrays


def by_name(values: Values | None) -> dict[str, Any]:
    return {} if values is None else {name_of(key): value for key, value in values.items()}


def is_array(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray) and np.ndim(value) > 0


def _element(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{','.join(str(k + 1) for k in index)}]"


def by_element(values: Values | None) -> dict[str, Any]:
    """An array `a` gives `a[1]`, `a[2]` and so on."""
    result = {}
    for name, value in by_name(values).items():
        if is_array(value):
            for index, element in np.ndenumerate(np.asarray(value)):
                result[_element(name, index)] = element
        else:
            result[name] = value
    return result


def modelica_value(value: Any) -> str:
    """A string is an expression already."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if np.ndim(value) > 0:
        return "{" + ", ".join(map(modelica_value, value)) + "}"
    number = float(value)
    if not np.isfinite(number):
        raise ModelError(f"{value} is not finite")
    return str(int(number)) if number.is_integer() and abs(number) < 2**31 else repr(number)


@dataclass(frozen=True)
class Spec:
    """A model as text. Paths are bytes, as the file system has them."""

    sources: tuple[tuple[bytes, bytes], ...]
    settings: tuple[tuple[str, str], ...] = ()
    libraries: tuple[bytes, ...] = ()
    class_name: str = ""
    method: str = "auto"
    rank_tolerance: float | None = None
    external_code: bool = False


def _numbers(name: str, column: Any) -> Array:
    kind = np.asarray(column).dtype.kind
    if kind == "m":
        return np.asarray(np.asarray(column) / np.timedelta64(1, "s"))
    if kind in "Mc" or kind == "O" and any(hasattr(entry, "isoformat") for entry in np.ravel(column)):
        raise ModelError(f"the input '{name}' needs real numbers; give a time in seconds")
    return np.asarray(column, dtype=float)


def _table(inputs: Any) -> tuple[list[str], Array]:
    columns: dict[str, Array] = {}
    for key in inputs:
        name = name_of(key)
        numbers = _numbers(name, inputs[key])
        if numbers.ndim > 1 and name != "time":
            columns |= {_element(name, k): numbers[(slice(None), *k)] for k in np.ndindex(numbers.shape[1:])}
        else:
            columns[name] = numbers
    if "time" not in columns and hasattr(inputs, "index") and inputs.index.name == "time":
        columns["time"] = _numbers("time", inputs.index)
    times = columns.get("time")
    if times is None or times.ndim != 1:
        raise ModelError("the inputs need a vector 'time'")
    for name, column in columns.items():
        if column.shape not in ((), times.shape):
            raise ModelError(f"the input '{name}' has the shape {column.shape}, but 'time' has {times.shape}")
    return list(columns), np.column_stack([np.broadcast_to(column, times.shape) for column in columns.values()])


@dataclass
class RunOptions:
    """The keywords that `Model.simulate` describes."""

    start_time: float | None = None
    stop_time: float | None = None
    interval: float | None = None
    tolerance: float | None = None
    max_step: float | None = None
    variables: Any = field(default=())
    inputs: Any = None
    solver: str = "auto"
    linear_solver: str = "auto"
    allow_impulses: bool = False

    def __post_init__(self) -> None:
        for name in ("start_time", "stop_time", "interval", "tolerance", "max_step"):
            if (value := getattr(self, name)) is not None:
                setattr(self, name, float(value))
        self.variables = names_of(self.variables)
        self.inputs = None if self.inputs is None else _table(self.inputs)
        self.solver, self.linear_solver = str(self.solver), str(self.linear_solver)
        self.allow_impulses = bool(self.allow_impulses)

"""A compiled model that can travel."""

import functools
from importlib.metadata import version
from typing import Any

import numpy as np

from . import _core
from ._errors import ModelError, Status, errors_in, unwrap
from ._options import RunOptions, arrays_among, by_element, is_array
from ._result import Result


class Program:
    """Its pickle holds the lowered model, so a worker needs no source and no library."""

    def __init__(self, native: _core.Program) -> None:
        self.native = native
        self.defaults = native.parameters()
        self.pinned = frozenset(native.pinned())
        self.arrays = arrays_among(self.defaults)

    @functools.cached_property
    def _recorded_arrays(self) -> dict[str, list[str]]:
        names = self.native.variables()
        return arrays_among(names) | {name: [name] for name in names if "[" not in name}

    def fit(self, options: RunOptions) -> RunOptions:
        """Puts the elements of an array in the place of its name."""
        options.variables = [each for name in options.variables for each in self._recorded_arrays.get(name, [name])]
        return options

    def takes(self, name: str, value: Any) -> bool:
        """Whether a run can have this value without compiling again."""
        if is_array(value):
            elements = by_element({name: value})
            return set(elements) == set(self.arrays.get(name, [name])) and all(
                map(self.takes, elements, elements.values())
            )
        if isinstance(value, str) or name not in self.defaults:
            return False
        return name not in self.pinned or float(value) == self.defaults[name]

    def run(
        self, options: RunOptions, parameters: dict[str, float], stop: _core.Stop | None = None
    ) -> tuple[Status, Result, list[tuple[int, str]]]:
        status, rows, diagnostics = self.native.simulate(options, parameters, stop)
        message = errors_in(diagnostics) or ("interrupted" if status else "")
        return Status(status), Result(*(rows or ([], np.empty(0), [], {})), parameters, message), diagnostics

    @functools.cached_property
    def _saved(self) -> tuple[str, bytes]:
        return version("daec"), self.native.save()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, self._saved


@functools.lru_cache(maxsize=8)
def _restore(saved_by: str, saved: bytes) -> Program:
    if saved_by != version("daec"):
        raise ModelError(f"this model was compiled by daec {saved_by}, but daec {version('daec')} is installed here")
    return Program(unwrap(_core.load_program(saved)))

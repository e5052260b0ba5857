"""The rows of a run."""

import difflib
import json
import os
import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import require
from ._options import Array, Name, name_of, names_of


class Result(Mapping[str, Array]):
    """Maps the name of each variable to its values.

    Attributes:
        time: The time of each row. An event has two rows with one time.
        success: False if the run has failed; the rows then end early.
        message: The errors of a run that has failed.
        parameters: The values that this run was given.
        statistics: The solver's counts.
    """

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(
        self,
        names: Sequence[str],
        time: Array,
        columns: Sequence[Array] | Array,
        statistics: dict[str, int],
        parameters: dict[str, float],
        message: str = "",
    ) -> None:
        self.time = time
        self.success = not message
        self.message = message
        self.parameters = parameters
        self.statistics = statistics
        self._columns: dict[str, Array] = dict(zip(names, columns, strict=True))

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<daec.Result: {len(self.time)} rows of {len(self)} columns{'' if self.success else ', failed'}>"

    def _gather(self, name: str, before: str = "", after: str = "") -> Array:
        """A column, or all the elements of an array with the time as the first axis."""
        if (column := self._columns.get(before + name + after)) is not None:
            return column
        element = re.compile(re.escape(before + name) + r"\[([\d,]+)\]" + re.escape(after))
        found = {
            tuple(int(k) - 1 for k in match[1].split(",")): column
            for key, column in self._columns.items()
            if (match := element.fullmatch(key))
        }
        shape = tuple(max(indices) + 1 for indices in zip(*found, strict=True))
        if not found or len(found) != np.prod(shape):
            close = difflib.get_close_matches(before + name + after, self._columns, 1)
            raise KeyError(
                f"the result has no '{before}{name}{after}'" + "".join(f"; did you mean '{each}'?" for each in close)
            )
        return np.stack([found[index] for index in sorted(found)], axis=-1).reshape(len(self.time), *shape)

    def __getitem__(self, name: Name) -> Array:
        """The values of a variable. The name of an array gives a copy of all its elements."""
        return self.time if name == "time" and "time" not in self._columns else self._gather(name_of(name))

    def sensitivity(self, variable: Name, parameter: Name) -> Array:
        """The derivative of a variable by one of the run's `sensitivities`, at each time."""
        return self._gather(name_of(variable), "d(", f")/d({name_of(parameter)})")

    def to_pandas(self) -> Any:
        """A DataFrame with the time as its index."""
        pandas = require("pandas", "pandas")
        return pandas.DataFrame(self._columns, index=pandas.Index(self.time, name="time"), copy=False)

    def plot(self, *variables: Name, ax: Any = None, **style: Any) -> Any:
        """Draws these variables, or else the first ten that change. Returns matplotlib's axes."""
        if ax is None:
            _, ax = require("matplotlib.pyplot", "plot").subplots()
        names = [name for given in variables for name in names_of(given)]
        names = names or [name for name, column in self.items() if column.size and np.ptp(column) > 0][:10]
        lines, labels = [], []
        for name in names:
            values = self[name]
            for index in np.ndindex(values.shape[1:]):
                lines += ax.plot(self.time, values[(slice(None), *index)], **style)
                labels.append(name + (f"[{','.join(str(k + 1) for k in index)}]" if index else ""))
        ax.set_xlabel("time")
        # A name is no formula.
        for text in ax.legend(lines, labels).get_texts():
            text.set_parse_math(False)
        return ax

    def _matrix(self) -> Array:
        return np.array(list(self._columns.values()), dtype=float).reshape(len(self), len(self.time))

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (list(self), self.time, self._matrix(), self.statistics, self.parameters, self.message)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an `.npz` file for `load_result`. A failure leaves an earlier file as it was."""
        facts = {
            "names": list(self),
            "statistics": self.statistics,
            "parameters": self.parameters,
            "message": self.message,
        }
        draft = Path(path).with_name(f".{uuid.uuid4().hex}.npz")
        try:
            np.savez(draft, time=self.time, columns=self._matrix(), facts=json.dumps(facts))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def load_result(path: str | os.PathLike[str]) -> Result:
    """Reads what `Result.save` or a sweep has written."""
    with np.load(path) as file:
        return Result(time=file["time"], columns=file["columns"], **json.loads(str(file["facts"])))

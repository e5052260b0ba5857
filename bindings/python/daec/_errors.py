"""From the outcome of a native call to a value or an exception."""

import importlib
import inspect
import logging
import warnings
from collections.abc import Iterable
from enum import IntEnum
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from ._core import Outcome
    from ._result import Result

T = TypeVar("T")


class Status(IntEnum):
    SUCCESS, REFUSED, BAD_REQUEST, NUMERICAL_FAILURE, INTERRUPTED = range(5)


class Severity(IntEnum):
    REMARK, WARNING, ERROR = range(3)


class Error(Exception):
    """The base of daec's exceptions."""


class ModelError(Error, ValueError):
    """The model is wrong or not supported, or the options do not fit it."""


class SimulationError(Error, RuntimeError):
    """A run has failed. `result` has its rows so far, if it was to give any."""

    def __init__(self, message: str, result: "Result | None" = None) -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.result)


class ModelWarning(UserWarning):
    """Something about a model or a run that may not be what was meant."""


def errors_in(diagnostics: Iterable[tuple[int, str]]) -> str:
    return "\n".join(text.rstrip() for severity, text in diagnostics if severity == Severity.ERROR)


def announce(diagnostics: Iterable[tuple[int, str]]) -> None:
    """A warning points at the caller's line. Remarks go to the logger `daec`."""
    for severity, text in diagnostics:
        if severity == Severity.REMARK:
            logging.getLogger("daec").info("%s", text.rstrip())
        elif severity == Severity.WARNING:
            frame, level = inspect.currentframe(), 1
            while frame and frame.f_globals.get("__package__") == __package__:
                frame, level = frame.f_back, level + 1
            warnings.warn(text.rstrip(), ModelWarning, stacklevel=level)


def unwrap(outcome: "Outcome[T]") -> T:
    status, value, diagnostics = outcome
    announce(diagnostics)
    if status == Status.NUMERICAL_FAILURE:
        raise SimulationError(errors_in(diagnostics))
    if status != Status.SUCCESS or value is None:
        text = errors_in(diagnostics)
        raise ModelError(text + "\nLoad it with `external_code=True` if you trust it." * ("code is forbidden" in text))
    return value


def require(module: str, extra: str) -> ModuleType:
    """Imports an optional dependency."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}; install it with `pip install 'daec[{extra}]'`") from error

"""A model, and all that can be done with it."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from . import _core, _sweep
from ._errors import ModelError, SimulationError, Status, announce, unwrap
from ._linear import StateSpace, read_matrix, state_space
from ._options import Array, Name, RunOptions, Spec, Values, by_element, by_name, modelica_value, names_of
from ._program import Program
from ._report import Report
from ._residual import Residual
from ._result import Result
from ._symbolic import ReducedModel, read_graph

PathLike: TypeAlias = str | os.PathLike[str]
#: The sensitivities that a program gives, or None for one that can be linearised.
Purpose: TypeAlias = tuple[str, ...] | None


def _numbers_among(values: Values) -> dict[str, float]:
    return {name: float(value) for name, value in by_element(values).items() if not isinstance(value, str)}


class Model:
    """Comes from `load`, `loads`, `from_sympy` or `from_matrices`.

    It is compiled when it is first run, and keeps the code. Threads may share it, and its pickle holds that code.
    """

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._programs: dict[Purpose, Program] = {}
        # The last one that a pinned parameter has called for.
        self._variant: Model | None = None

    def __repr__(self) -> str:
        return f"<daec.Model {self._spec.class_name or os.fsdecode(self._spec.sources[0][0])}>"

    def _program(self, purpose: Purpose = ()) -> Program:
        if purpose not in self._programs:
            spec = self._spec
            outcome = _core.compile_for_linearization(spec) if purpose is None else _core.compile(spec, purpose)
            self._programs[purpose] = Program(unwrap(outcome))
        return self._programs[purpose]

    def _prepare(self, purpose: Purpose, parameters: Values | None) -> tuple[Program, dict[str, float]]:
        """Compiles again for the values that a run cannot take."""
        given = by_name(parameters)
        try:
            program = self._program(purpose)
            deep = {name: value for name, value in given.items() if not program.takes(name, value)}
        except ModelError:
            # A sensitivity may name an array, or a parameter that is pinned at its default alone.
            if not purpose:
                raise
            plain = self._program()
            elements = tuple(each for name in purpose for each in plain.arrays.get(name, [name]))
            deep = {
                name: value
                for name, value in given.items()
                if not name.endswith(".start") and not plain.takes(name, value)
            }
            if not deep and elements == purpose:
                raise
            if not deep:
                self._programs[purpose] = self._program(elements)
                return self._prepare(purpose, given)
        if start := next((name for name in deep if name.endswith(".start") and name not in self.parameters), None):
            raise ModelError(
                f"a run can set '{start}' only if it is a number in the model, and among the sensitivities"
            )
        if not deep:
            return program, {name: float(value) for name, value in by_element(given).items()}
        return self._vary(deep)._prepare(purpose, {name: value for name, value in given.items() if name not in deep})

    def _vary(self, parameters: Values) -> "Model":
        variant, last = self.with_parameters(parameters), self._variant
        self._variant = variant = last if last and last._spec == variant._spec else variant
        return variant

    def with_parameters(self, parameters: Values) -> "Model":
        """The model with other values, as `--set` gives them. A string is a Modelica expression."""
        settings = dict(self._spec.settings) | {
            name: modelica_value(value) for name, value in by_name(parameters).items()
        }
        return Model(replace(self._spec, settings=tuple(settings.items())))

    @property
    def name(self) -> str:
        """The name of the model's class."""
        return self._program().native.name()

    @property
    def variables(self) -> list[str]:
        """The names that a run can record."""
        return self._program().native.variables()

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that have a value of their own."""
        return dict(self._program().defaults)

    def analyze(self, sections: Iterable[str] = (), *, linearize: bool = False) -> dict[str, Any]:
        """The dictionary of `daec analyze --json`.

        Args:
            sections: Among "pencil", "determinant", "strangeness" and "singularities".
            linearize: Makes those sections for the linearisation at the initial point.
        """
        text, _, _ = unwrap(_core.analyze(self._spec, names_of(sections), bool(linearize), True, False))
        return dict(json.loads(text))

    def report(self, sections: Iterable[str] = (), *, linearize: bool = False) -> Report:
        """What `analyze` finds, as text and as a page."""
        text, page, _ = unwrap(_core.analyze(self._spec, names_of(sections), bool(linearize), False, False))
        return Report(text, page)

    def pencil(self, *, linearize: bool = False) -> dict[str, Array]:
        """The matrices of `--export-matrices`, such as "pencil_E", "chain_Q0" and "spectral_projector"."""
        _, _, files = unwrap(_core.analyze(self._spec, ["pencil"], bool(linearize), True, True))
        return {name.removesuffix(".mtx"): read_matrix(text) for name, text in files.items()}

    def reduce(self) -> str:
        """An equivalent model of first order and of index at most one, in Modelica."""
        return unwrap(_core.reduce(self._spec))

    def to_sympy(self, t: Any = None) -> ReducedModel:
        """The reduced model as SymPy expressions, with the symbol `t` as the time."""
        return read_graph(unwrap(_core.reduce_to_graph(self._spec)), t)

    def ir(self, pipeline: str = "") -> str:
        """The IR after a pipeline of `dae-opt`'s passes, such as "dae-repair,dae-dummy-derivatives"."""
        return unwrap(_core.run_pipeline(self._spec, pipeline))

    def simulate(
        self,
        *,
        start_time: float | None = None,
        stop_time: float | None = None,
        interval: float | None = None,
        tolerance: float | None = None,
        parameters: Values | None = None,
        inputs: Any = None,
        variables: Iterable[Name] | None = None,
        sensitivities: Iterable[Name] = (),
        solver: str = "auto",
        linear_solver: str = "auto",
        max_step: float | None = None,
        allow_impulses: bool = False,
    ) -> Result:
        """Runs the model. What is left out comes from its `experiment` annotation.

        Args:
            interval: The time between rows.
            tolerance: The relative error of a step.
            parameters: Values for this run. They cost no compilation, unless the model's structure relies on them.
            inputs: A mapping or a DataFrame with the vector "time", and a vector or a number for each input.
            variables: The names to record, if not all.
            sensitivities: Parameters, inputs, or start values such as "x.start"; see `Result.sensitivity`.
            solver: "auto", "rk45", "cvode" or "ida".
            linear_solver: "auto", "dense", "sparse" or "krylov".
            max_step: The longest step.
            allow_impulses: Goes on where a jump is differentiated, without the impulse.

        Raises:
            ModelError: The model or an option is wrong.
            SimulationError: The run has failed. Its `result` has the rows so far.
        """
        options = RunOptions(
            start_time,
            stop_time,
            interval,
            tolerance,
            max_step,
            variables,
            inputs,
            solver,
            linear_solver,
            allow_impulses,
        )
        purpose, given = names_of(sensitivities), by_name(parameters)
        program, values = self._prepare(purpose, given)
        status, result, diagnostics = program.run(program.fit(options), values)
        # A zero may take away a term that the compiled form needs.
        zeros = {
            name: 0
            for name in given
            if values.get(name) == 0 and program.defaults[name] != 0 and not name.endswith(".start")
        }
        if status == Status.NUMERICAL_FAILURE and zeros and len(result.time) == 0:
            with suppress(ModelError):
                program, values = self._vary(zeros)._prepare(purpose, given)
                status, result, diagnostics = program.run(options, values)
        result.parameters = _numbers_among(given)
        announce(diagnostics)
        if status == Status.NUMERICAL_FAILURE:
            raise SimulationError(result.message, result)
        if status != Status.SUCCESS:
            raise ModelError(result.message)
        return result

    def sweep(
        self,
        runs: Iterable[Values] | Any,
        *,
        parameters: Values | None = None,
        sensitivities: Iterable[Name] = (),
        executor: Any = None,
        batch_size: int | None = None,
        progress: bool | _sweep.Progress = False,
        folder: PathLike | None = None,
        **options: Any,
    ) -> Sequence[Result]:
        """Runs the model once for each set of parameter values, and returns the results in that order.

        A run that fails gives a result whose `success` is false, and stops no other.

        Args:
            runs: A mapping of parameters to values for each run, or a DataFrame with a row for each.
            parameters: Values that all runs share.
            executor: A Dask `Client` or a `concurrent.futures.Executor`. Without one, the local cores do the work.
            batch_size: How many runs a worker takes at once.
            progress: True prints it. A function is given the number of finished runs and of all.
            folder: Keeps each result in a file there, and none in memory.
            options: As for `simulate`.
        """
        if isinstance(runs, Mapping):
            raise TypeError("expected a mapping for each run, found one mapping")
        purpose, given = names_of(sensitivities), by_name(parameters)
        rows = [by_name(run) for run in (runs.to_dict("records") if hasattr(runs, "to_dict") else runs)]
        program, shared = self._prepare(purpose, given)
        # A zero may have removed a term. The model that keeps the term takes any value.
        if other := {
            name: value for row in rows for name, value in by_element(row).items() if name in program.pinned and value
        }:
            general, _ = self._prepare(purpose, given | other)
            if general.pinned.isdisjoint(other):
                program, shared = general, {name: program.defaults[name] for name in other} | shared
        for name, value in (item for row in rows for item in row.items() if not program.takes(*item)):
            why = (
                "the model's structure relies on it"
                if not program.pinned.isdisjoint(by_element({name: value}))
                else "the array has another shape"
                if name in program.arrays
                else "it is no parameter with a number of its own"
            )
            raise ModelError(f"a sweep cannot set '{name}' to {value!r}: {why}")
        job = _sweep.Job(program, program.fit(RunOptions(**options)))
        # A fault of the options is found once, by a run that ends at its first step.
        stop = _core.Stop()
        stop.set()
        status, trial, _ = program.run(job.options, shared, stop)
        if status == Status.BAD_REQUEST:
            raise ModelError(trial.message)
        return _sweep.sweep(
            job,
            [shared | _numbers_among(row) for row in rows],
            executor,
            batch_size,
            progress if callable(progress) else _sweep.print_progress if progress else None,
            None if folder is None else Path(folder).absolute(),
        )

    def linearize(self, time: float | None = None, *, parameters: Values | None = None, **options: Any) -> StateSpace:
        """Runs the model until `time`, and gives its state-space matrices there; by default at the start.

        The outputs are the `variables`. Relations and discrete variables keep their values. The options are those
        of `simulate`.
        """
        program, values = self._prepare(None, parameters)
        if "stop_time" in options:
            raise TypeError("the run of `linearize` stops at its `time`")
        run = program.fit(RunOptions(stop_time=time, **options))
        if time is None:
            run.stop_time = program.native.start_time() if run.start_time is None else run.start_time
        return state_space(unwrap(program.native.linearize(run, values)))

    def residual(self, *, parameters: Values | None = None, start_time: float | None = None) -> Residual:
        """The compiled equations and their sparse Jacobian, for another solver. Inputs keep their start values."""
        program, values = self._prepare((), parameters)
        time = program.native.start_time() if start_time is None else start_time
        return Residual(unwrap(program.native.residual(RunOptions(start_time=time, stop_time=time + 1), values)))


def _model(
    sources: tuple[tuple[bytes, bytes], ...],
    model: str | None = None,
    libraries: PathLike | Iterable[PathLike] = (),
    parameters: Values | None = None,
    method: str = "auto",
    rank_tolerance: float | None = None,
    external_code: bool = False,
) -> Model:
    folders = [libraries] if isinstance(libraries, str | os.PathLike) else list(libraries)
    folders += filter(os.path.isdir, os.environ.get("MODELICAPATH", "").split(os.pathsep))
    spec = Spec(
        sources,
        libraries=tuple(os.fsencode(os.path.abspath(folder)) for folder in folders),
        class_name=model or "",
        method=method,
        rank_tolerance=None if rank_tolerance is None else float(rank_tolerance),
        external_code=bool(external_code),
    )
    return Model(spec).with_parameters(by_name(parameters))


def load(
    path: PathLike | None = None,
    *,
    model: str | None = None,
    libraries: PathLike | Iterable[PathLike] = (),
    parameters: Values | None = None,
    method: str = "auto",
    rank_tolerance: float | None = None,
    external_code: bool = False,
) -> Model:
    """Reads a Modelica or `.mlir` file, or names a class of a library. Its faults show when it is first used.

    Args:
        model: The full name of a class. By default it is the last model of the file.
        libraries: Folders to look in, before those of `MODELICAPATH`.
        parameters: As for `Model.with_parameters`.
        method: How a singular system Jacobian is repaired.
        rank_tolerance: The relative accuracy of constant coefficients.
        external_code: Lets the model run its C and Fortran functions, which can crash the interpreter.
    """
    if path is None and model is None:
        raise TypeError("expected a file, or the name of a model")
    sources = () if path is None else ((os.fsencode(path), Path(path).read_bytes()),)
    return _model(sources, model, libraries, parameters, method, rank_tolerance, external_code)


def loads(text: str | bytes, *, filename: str = "model.mo", **options: Any) -> Model:
    """A model from its text. A `filename` that ends in `.mlir` says that it is IR. The options are those of `load`."""
    return _model(((os.fsencode(filename), text.encode() if isinstance(text, str) else text),), **options)

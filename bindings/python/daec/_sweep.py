"""Many runs of one program, here or on a cluster."""

import concurrent.futures as futures
import os
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, overload

import numpy as np

from . import _core
from ._errors import ModelError, Severity, Status, announce, require
from ._options import RunOptions
from ._program import Program
from ._result import Result, load_result

Rows: TypeAlias = list[dict[str, float]]
Progress: TypeAlias = Callable[[int, int], object]


@dataclass
class Job:
    """What all runs share."""

    program: Program
    options: RunOptions


def run_batch(job: Job, rows: Rows, stop: _core.Stop | None = None) -> tuple[list[Result], set[str]]:
    """Also returns the warnings."""
    results, warnings = [], set()
    for row in rows:
        status, result, diagnostics = job.program.run(job.options, row, stop)
        if status == Status.INTERRUPTED:
            break
        results.append(result)
        warnings |= {text for severity, text in diagnostics if severity == Severity.WARNING}
    return results, warnings


def _keep(job: Job) -> Job:
    return job


def _on_dask(client: Any, job: Job, batches: list[Rows]) -> Generator[tuple[int, Any], None, None]:
    # As a task's result the job goes once to each worker, and outlives them all.
    shared = client.submit(_keep, job, pure=False)
    numbers = {client.submit(run_batch, shared, rows, pure=False): k for k, rows in enumerate(batches)}
    try:
        for future in require("distributed", "dask").as_completed(list(numbers), loop=client.loop):
            number = numbers.pop(future)
            try:
                outcome = future.result()
            except (Exception, futures.CancelledError) as error:
                outcome = error
            future.release()
            yield number, outcome
    finally:
        client.cancel([*numbers, shared])


def _on_executor(executor: futures.Executor, job: Job, batches: list[Rows]) -> Generator[tuple[int, Any], None, None]:
    stop = _core.Stop() if isinstance(executor, futures.ThreadPoolExecutor) else None
    numbers = {}
    try:
        for number, rows in enumerate(batches):
            try:
                numbers[executor.submit(run_batch, job, rows, stop)] = number
            except futures.BrokenExecutor as error:
                yield number, error
        for future in futures.as_completed(list(numbers)):
            yield numbers.pop(future), future.exception() or future.result()
    finally:
        for future in numbers:
            future.cancel()
        if stop:
            stop.set()


class StoredResults(Sequence[Result]):
    """The results of a sweep in their files. Each is read when it is asked for."""

    def __init__(self, folder: Path, count: int) -> None:
        self.paths = [folder / f"run-{k:06}.npz" for k in range(count)]

    def __len__(self) -> int:
        return len(self.paths)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        return list(map(load_result, self.paths[index])) if isinstance(index, slice) else load_result(self.paths[index])


def print_progress(done: int, total: int) -> None:
    print(f"\r{done} of {total} runs", end="\n" if done == total else "", file=sys.stderr, flush=True)


def _finish(
    job: Job, rows: Rows, executor: Any, batch_size: int | None
) -> Generator[tuple[range, list[Result], set[str]], None, None]:
    """A batch that was lost is tried again run by run, so that one run takes no other with it."""
    is_dask = not isinstance(executor, futures.Executor)
    if batch_size is None:
        threads = sum(executor.nthreads().values()) if is_dask else len(os.sched_getaffinity(0))
        batch_size = min(max(len(rows) // (8 * max(threads, 1)), 1), 500)
    pending = [range(k, min(k + batch_size, len(rows))) for k in range(0, len(rows), batch_size)]
    while pending:
        places, pending = pending, []
        batches = [rows[place.start : place.stop] for place in places]
        with closing((_on_dask if is_dask else _on_executor)(executor, job, batches)) as outcomes:
            for number, outcome in outcomes:
                place = places[number]
                if not isinstance(outcome, BaseException):
                    yield place, outcome[0], outcome[1]
                elif len(place) > 1:
                    pending += [range(k, k + 1) for k in place]
                else:
                    message = f"the run was lost: {type(outcome).__name__}: {outcome}"
                    yield place, [Result([], np.empty(0), [], {}, rows[place.start], message)], set()


def sweep(
    job: Job, rows: Rows, executor: Any, batch_size: int | None, progress: Progress | None, folder: Path | None
) -> Sequence[Result]:
    if executor is None:
        with futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as threads:
            return sweep(job, rows, threads, batch_size, progress, folder)
    if not isinstance(executor, futures.Executor) and not hasattr(executor, "nthreads"):
        raise TypeError(f"expected a Dask Client or a concurrent.futures.Executor, found {executor!r}")
    if batch_size is not None and batch_size < 1:
        raise ModelError("the batch size must be positive")
    stored = None
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
        stored = StoredResults(folder, len(rows))
        if earlier := next(folder.glob("run-*.npz"), None):
            raise FileExistsError(f"{earlier} is from another sweep")
    kept: dict[int, Result] = {}
    warnings: set[str] = set()
    failures: dict[int, str] = {}
    done = 0
    with closing(_finish(job, rows, executor, batch_size)) as finished:
        for place, results, texts in finished:
            for number, result in zip(place, results, strict=True):
                if stored is None:
                    kept[number] = result
                else:
                    result.save(stored.paths[number])
                if not result.success:
                    failures[number] = result.message
            warnings |= texts
            done += len(place)
            if progress:
                progress(done, len(rows))
    notes = sorted(warnings)[:10]
    if failures:
        notes.append(
            f"{len(failures)} of {len(rows)} runs failed, first run {min(failures)}: {failures[min(failures)]}"
        )
    announce((Severity.WARNING, text) for text in notes)
    return [kept[number] for number in range(len(rows))] if stored is None else stored

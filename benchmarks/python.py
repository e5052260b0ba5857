#!/usr/bin/env python3
"""Measures the Python package: the cost of a call, of sensitivities, and of a sweep on Dask.

Run it with a Python that has the package and `distributed`, such as build/wheel-tests/bin/python.
"""

import argparse
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from distributed import Client

import daec

HERE = Path(__file__).resolve().parent
PENDULUM = HERE.parent / "examples/Pendulum.mo"


def least(run: Callable[[], object]) -> float:
    return min(timeit.repeat(run, number=1, repeat=20))


def call() -> None:
    """A run that ends at its start holds all that a call adds to the integration."""
    model = daec.load(PENDULUM)
    whole, added = least(model.simulate), least(partial(model.simulate, stop_time=0))
    print(f"pendulum: a run takes {1e3 * whole:.2f} ms, and one that ends at its start {1e3 * added:.3f} ms")


def sensitivities() -> None:
    model = daec.load(HERE / "models/TransistorAmplifier.mo")
    names = [f"R{k}" for k in range(10)]
    for tolerance in (1e-6, 1e-9):
        plain = least(partial(model.simulate, tolerance=tolerance))
        ten = least(partial(model.simulate, tolerance=tolerance, sensitivities=names))
        print(
            f"amplifier at {tolerance:g}: {1e3 * plain:.1f} ms, and with ten sensitivities {ten / plain:.1f} times that"
        )


def sweep() -> None:
    model = daec.load(PENDULUM)
    runs = [{"g": g} for g in np.linspace(1, 20, 10_000)]

    def seconds(client: Client | None) -> float:
        began = time.perf_counter()
        model.sweep(runs, executor=client)
        return time.perf_counter() - began

    threads = seconds(None)
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        model.sweep(runs[:100], executor=client)
        workers = seconds(client)
    print(f"10,000 runs: {threads:.1f} s on threads, {workers:.1f} s on Dask, or {threads / workers:.0%} of the speed")


def main() -> None:
    parts = {part.__name__: part for part in (call, sensitivities, sweep)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()

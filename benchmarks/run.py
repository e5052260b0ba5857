#!/usr/bin/env python3
"""Compares daec with CasADi and Rumoca."""

import argparse
import csv
import hashlib
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import families

HERE = Path(__file__).resolve().parent
TOOLS = ("daec", "casadi", "rumoca")
TOLERANCES = (1e-4, 1e-6, 1e-8)
# The error at the stop time, against the largest value, at which runs are compared.
ACCURACY = 1e-3
# The members of the families that are run to their results.
MEMBERS = (("cascade", 100), ("cascade", 1000), ("chain", 3), ("chain", 30), ("butterworth", 20), ("amplifier", 3))
LARGE_MEMBERS = (("cascade", 2000), ("chain", 60), ("chain", 100), ("butterworth", 200), ("amplifier", 30))
# From this many seconds on, a user waits for a run.
WAIT = 1


@dataclass
class Measured:
    seconds: float
    megabytes: float
    output: str


def measure(*command: object) -> Measured:
    with tempfile.TemporaryFile("w+") as log:
        began = time.perf_counter()
        child = subprocess.Popen([str(word) for word in command], stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        log.seek(0)
        if status != 0:
            raise RuntimeError(log.read()[-300:])
        return Measured(seconds, usage.ru_maxrss / 1024, log.read())


def least_of(runs: dict[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """The runs take turns, so that a busy spell of the machine slows all alike."""
    results = [{name: run() for name, run in runs.items()} for _ in range(rounds)]
    return {name: min(result[name] for result in results) for name in runs}


class Benchmark:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options = options
        self.daec = options.daec
        self.folder = folder

    def model(self, family: str, size: int) -> Path:
        path = self.folder / f"{family}{size}.mo"
        path.write_text(families.model(family, size))
        return path

    def peer(self, *arguments: object) -> Any:
        python = self.options.peers / "bin/python"
        if not python.exists():
            subprocess.run([sys.executable, "-m", "venv", self.options.peers], check=True)
            subprocess.run([python, "-m", "pip", "install", "--quiet", "casadi", "rumoca"], check=True)
        lines = measure("timeout", self.options.timeout, python, HERE / "peers.py", *arguments).output.splitlines()
        return next((json.loads(line) for line in lines if line.startswith('{"seconds')), None)

    def reduction(self) -> None:
        model = self.model("chain", 300)
        ours = min(measure(self.daec, "reduce", model, "-o", self.folder / "reduced.mo").seconds for _ in range(5))
        theirs = self.peer("casadi", model, 0, 0)["seconds"]
        print(f"reduce chain 300: daec {ours:.3f} s, CasADi {theirs:.2f} s, ratio {theirs / ours:.0f}")

    def emit(self, family: str, size: int) -> Path:
        measure(self.daec, "emit", self.model(family, size), "-o", self.folder / "model.cpp")
        return self.folder / "model.cpp"

    def peer_object(self, family: str, size: int) -> Path:
        """CasADi's C for the reduced equations. Compiling it takes many minutes, so the result is kept."""
        measure(self.daec, "reduce", self.model(family, size), "-o", self.folder / "reduced.mo")
        self.peer("code", self.folder / "reduced.mo", self.folder / "peer.c")
        kept: Path = self.options.peers / f"{hashlib.sha256((self.folder / 'peer.c').read_bytes()).hexdigest()}.o"
        if not kept.exists():
            seconds = measure("gcc", "-O2", "-c", self.folder / "peer.c", "-o", self.folder / "peer.o").seconds
            print(f"CasADi's C for {family} {size} compiles in {seconds:.0f} s")
            shutil.move(self.folder / "peer.o", kept)
        return kept

    def code(self) -> None:
        for family, size in (("chain", 100), ("amplifier", self.options.stages)):
            ours = self.folder / "ours.o"
            build = measure("gcc", "-O2", "-DDAE_ENTRY=loadModel", "-c", self.emit(family, size), "-o", ours)
            variants: dict[str, list[object]] = {
                "CasADi": ["-DCASADI", self.peer_object(family, size)],
                "combined": [ours],
                "apart": ["-DAPART", ours],
            }
            for name, inputs in variants.items():
                driver = [f"-I{HERE.parent}/include", HERE / "kernels.c"]
                measure("gcc", "-O2", *driver, *inputs, "-lstdc++", "-lm", "-o", self.folder / name)
            best = least_of({name: partial(self.microseconds, name) for name in variants}, rounds=15)
            times = ", ".join(f"{name} {value:.2f} us ({best['CasADi'] / value:.2f})" for name, value in best.items())
            print(f"kernels of {family} {size}: {times}; daec's C++ compiles in {build.seconds:.1f} s")

    def microseconds(self, program: str) -> float:
        return float(measure(self.folder / program).output)

    def size(self) -> None:
        for family in families.EQUATIONS:
            small, large = (
                len(re.sub(r"\[\] = \{.*?\n\};", "", self.emit(family, size).read_text(), flags=re.S))
                for size in (100, 1000)
            )
            print(f"code of {family} without tables: {small} and {large} bytes, ratio {large / small:.2f}")

    def simulate(self, tool: str, model: Path, stop: float, tolerance: float) -> Any:
        if tool != "daec":
            return self.peer(tool, model, stop, tolerance)
        result = self.folder / "result.csv"
        run = measure(self.daec, "simulate", model, "--tolerance", tolerance, "--interval", stop / 500, "-o", result)
        with result.open() as stream:
            last = list(csv.DictReader(stream))[-1]
        return {
            "seconds": run.seconds,
            "values": {name: float(value) for name, value in last.items() if name != "time"},
        }

    def first_accurate(
        self, tool: str, model: Path, stop: float, reference: dict[str, float]
    ) -> tuple[float, float] | None:
        """The loosest tolerance at which the tool is accurate enough, if there is one, and the seconds it took."""
        for tolerance in TOLERANCES:
            began = time.perf_counter()
            try:
                run = self.simulate(tool, model, stop, tolerance)
            except RuntimeError:
                # A tighter tolerance would take longer still.
                if time.perf_counter() - began >= self.options.timeout:
                    break
                continue
            shared = reference.keys() & run["values"].keys()
            error = max((abs(run["values"][name] - reference[name]) for name in shared), default=float("inf"))
            if error <= ACCURACY * max((abs(reference[name]) for name in shared), default=0):
                return tolerance, run["seconds"]
        return None

    def seconds(self, tool: str, model: Path, stop: float, tolerance: float) -> float:
        return float(self.simulate(tool, model, stop, tolerance)["seconds"])

    def times_to_result(self, model: Path) -> dict[str, float]:
        """By the tools that solve the model. A run of several seconds is not repeated."""
        stop = float(re.findall(r"StopTime *= *([\d.e+-]+)", model.read_text())[0])
        reference = self.simulate("daec", model, stop, 1e-10)["values"]
        found = {tool: run for tool in TOOLS if (run := self.first_accurate(tool, model, stop, reference))}
        runs: dict[str, Callable[[], float]] = {
            tool: partial(self.seconds, tool, model, stop, tolerance)
            for tool, (tolerance, seconds) in found.items()
            if seconds < 3 * WAIT
        }
        return {tool: seconds for tool, (_, seconds) in found.items()} | least_of(runs, rounds=5)

    def results(self) -> None:
        rows = []
        for model in [self.model(*member) for member in MEMBERS + LARGE_MEMBERS] + self.options.models:
            rows.append(best := self.times_to_result(model))
            times = (f"{tool} {f'{best[tool]:.3f} s' if tool in best else 'unsolved'}" for tool in TOOLS)
            print(f"{model.stem}:", ", ".join(times), flush=True)
        for peer in TOOLS[1:]:
            for least, which in ((0, "that both solve"), (WAIT, f"on which it needs {WAIT} s or more")):
                if ratios := [row[peer] / row["daec"] for row in rows if "daec" in row and row.get(peer, -1) >= least]:
                    print(
                        f"{peer}: {statistics.geometric_mean(ratios):.1f} times daec's time in the geometric mean, "
                        f"and at least {min(ratios):.1f} times, over the {len(ratios)} models {which}"
                    )

    def algorithms(self) -> None:
        for program in ("dae-benchmarks", "dae-kernel-benchmarks"):
            subprocess.run([Path(self.daec).with_name(program)], check=True)


def main() -> None:
    parts = ["reduction", "code", "size", "results", "algorithms"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--daec", default=HERE.parent / "build/bin/daec")
    parser.add_argument("--peers", type=Path, default=HERE.parent / "build/peers", help="a virtual environment")
    parser.add_argument(
        "--models", nargs="*", type=Path, default=sorted(HERE.glob("models/*.mo")), help="to run besides the families"
    )
    parser.add_argument("--stages", type=int, default=1000, help="of the amplifier whose kernels are timed")
    parser.add_argument("--timeout", type=int, default=120, help="seconds for a peer")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for part in options.parts:
            getattr(Benchmark(options, Path(folder)), part)()


if __name__ == "__main__":
    main()

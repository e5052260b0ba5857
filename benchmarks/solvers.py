#!/usr/bin/env python3
"""Compares daec's integration with C programs written for SUNDIALS, and its whole run on `heat` with SciPy.

An error is the largest at the stop time, against the largest value there. The reference is a C program at a
tolerance of 1e-13. daec's time is its stage "Simulation", which includes finding the initial point.
"""

import argparse
import csv
import io
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

import families

HERE = Path(__file__).resolve().parent
SOURCES = HERE / "integration"
DAEC_TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
C_TOLERANCES = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12)
# daec's tolerances against SciPy: two around its error, and the default.
SCIPY_RIVALS = (1e-3, 3e-4, 1e-6)
COLOURS = ("#0b62b4", "#6aa7e0", "#c2410c", "#4d7c0f", "#7e22ce")


@dataclass(frozen=True, order=True)
class Point:
    error: float
    seconds: float


@dataclass
class Problem:
    name: str
    size: int
    stop: float
    # The model's text, by the name of its curve.
    models: dict[str, str]
    # In the order of the C program's values.
    variables: list[str]
    # The first gives the reference.
    methods: tuple[str, ...]


def heat(size: int) -> Problem:
    text = (SOURCES / "Heat.mo").read_text().replace("n = 20", f"n = {size}")
    scaled = text.replace("each start = 0", "each start = 0, each nominal = 1")
    cells = [f"T[{i},{j},{k}]" for i, j, k in product(range(1, size + 1), repeat=3)]
    return Problem("heat", size, 10, {"daec": text, "daec, nominal 1": scaled}, cells, ("rk45", "bdf"))


def problems(heat_size: int, chain_size: int) -> list[Problem]:
    stars = [f"{name}[{k}]" for name in "xyuv" for k in range(1, 8)]
    masses = [f"{name}{k}" for k in range(1, chain_size + 1) for name in "xyuv"]
    return [
        Problem("vanderpol", 0, 1e4, {"daec": (SOURCES / "VanDerPol.mo").read_text()}, ["y[1]", "y[2]"], ("bdf",)),
        Problem("pleiades", 0, 3, {"daec": (SOURCES / "Pleiades.mo").read_text()}, stars, ("rk45", "adams")),
        heat(heat_size),
        Problem(
            "chain", chain_size, 1, {"daec": families.model("chain", chain_size)}, masses, ("rk45", "adams", "ida")
        ),
    ]


def run(*command: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(word) for word in command], capture_output=True, text=True, check=True, timeout=900)


def error_of(values: Sequence[float], reference: Sequence[float]) -> float:
    return max(abs(a - b) for a, b in zip(values, reference, strict=True)) / max(map(abs, reference))


def seconds_for(error: float, curve: Sequence[Point]) -> float:
    """The least time in which a curve gets that accurate, interpolated in the logarithms; else infinity."""
    front = sorted(p for p in curve if not any(q.error < p.error and q.seconds <= p.seconds for q in curve))
    for fine, coarse in pairwise(front):
        if fine.error <= error < coarse.error:
            share = math.log(error / fine.error) / math.log(coarse.error / fine.error)
            return fine.seconds * math.pow(coarse.seconds / fine.seconds, share)
    return front[-1].seconds if front and front[-1].error <= error else math.inf


def plot(title: str, curves: dict[str, list[Point]]) -> str:
    """An SVG of the time over the error, both on logarithmic axes."""
    points = [point for curve in curves.values() for point in curve]
    errors, times = [math.log10(p.error) for p in points], [math.log10(p.seconds) for p in points]
    left, right = math.floor(min(errors)), math.ceil(max(errors))
    low, high = math.floor(min(times)), math.ceil(max(times))

    def x(power: float) -> str:
        return f"{60 + 400 * (power - left) / (right - left):.0f}"

    def y(power: float) -> str:
        return f"{260 - 220 * (power - low) / (high - low):.0f}"

    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="620" height="305" font-family="sans-serif" font-size="12">',
        f'<rect width="100%" height="100%" fill="#fff"/><text x="60" y="22" font-size="14">{title}</text>',
        '<text x="260" y="297" text-anchor="middle">Error at the stop time</text>',
        '<text transform="translate(14 150) rotate(-90)" text-anchor="middle">Seconds</text>',
    ]
    for power in range(left, right + 1):
        lines.append(f'<path d="M{x(power)} 40V260" stroke="#ddd"/>')
        lines.append(f'<text x="{x(power)}" y="277" text-anchor="middle">1e{power}</text>')
    for power in range(low, high + 1):
        lines.append(f'<path d="M60 {y(power)}H460" stroke="#ddd"/>')
        lines.append(f'<text x="54" y="{y(power)}" dy="4" text-anchor="end">{10.0**power:g}</text>')
    spare = iter(COLOURS[2:])
    for row, (name, curve) in enumerate(curves.items()):
        colour = COLOURS[row] if name.startswith("daec") else next(spare)
        places = [(x(math.log10(p.error)), y(math.log10(p.seconds))) for p in curve]
        path = " ".join(f"{a},{b}" for a, b in places)
        lines.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        lines += [f'<circle cx="{a}" cy="{b}" r="3" fill="{colour}"/>' for a, b in places]
        lines.append(f'<text x="475" y="{50 + 20 * row}" fill="{colour}">{name}</text>')
    return "\n".join([*lines, "</svg>\n"])


class Benchmark:
    def __init__(self, daec: Path, folder: Path, rounds: int) -> None:
        self.daec = daec
        self.folder = folder
        self.rounds = rounds
        self.program = folder / "handwritten"
        libraries = [f"-l:libsundials_{name}.a" for name in ("arkode", "cvode", "ida")]
        flags = ["-O3", "-march=native", "-ffast-math"]
        run("cc", *flags, SOURCES / "handwritten.c", *libraries, "-lm", "-o", self.program)

    def run_c(self, problem: Problem, method: str, tolerance: float) -> tuple[float, list[float]]:
        seconds, *values = map(float, run(self.program, problem.name, problem.size, method, tolerance).stdout.split())
        return seconds, values

    def run_daec(self, problem: Problem, curve: str, tolerance: float) -> tuple[float, list[float], float]:
        """The seconds of the simulation, the final values, and the processor time of the whole process."""
        model = self.folder / "model.mo"
        model.write_text(problem.models[curve])
        began = sum(os.times()[2:4])
        done = run(self.daec, "simulate", model, "--tolerance", tolerance, "--interval", problem.stop, "--timing")
        whole = sum(os.times()[2:4]) - began
        header, *_, last = csv.reader(io.StringIO(done.stdout))
        final = dict(zip(header, map(float, last), strict=True))
        seconds = float(re.findall(r"([\d.]+) \( *[\d.]+%\) +Simulation", done.stderr)[0])
        return seconds, [final[name] for name in problem.variables], whole

    def measure(self, problem: Problem) -> dict[str, dict[float, Point]]:
        """The runs take turns, so that a busy spell of the machine slows all alike."""
        reference = self.run_c(problem, problem.methods[0], 1e-13)[1]
        runs = [*product(problem.models, DAEC_TOLERANCES), *product(problem.methods, C_TOLERANCES)]
        curves: dict[str, dict[float, Point]] = {}
        for _, (name, tolerance) in product(range(self.rounds), list(runs)):
            is_daec = name in problem.models
            try:
                seconds, values, *_rest = (self.run_daec if is_daec else self.run_c)(problem, name, tolerance)
            except subprocess.CalledProcessError:
                if is_daec:
                    raise
                continue
            point = Point(max(error_of(values, reference), 1e-16), seconds)
            curve = curves.setdefault(name if is_daec else f"C, {name}", {})
            curve[tolerance] = min(point, curve.get(tolerance, point))
        return curves

    def compare_with_c(self, problem: Problem, plots: Path | None) -> None:
        measured = self.measure(problem)
        curves = {name: list(curve.values()) for name, curve in measured.items()}
        title = f"{problem.name} {problem.size or ''}".strip()
        for name in problem.models:
            for tolerance, own in measured[name].items():
                rivals = {key: seconds_for(own.error, curves[key]) for key in curves if key not in problem.models}
                ratios = [f"{own.seconds / s:.2f} times {key}" for key, s in rivals.items() if math.isfinite(s)]
                print(
                    f"{title}, {name} at {tolerance:g}: error {own.error:.1e}, {own.seconds:.4f} s", *ratios, sep="; "
                )
        if plots:
            (plots / f"work-{problem.name}.svg").write_text(plot(title, curves))

    def compare_with_scipy(self, problem: Problem) -> None:
        """Processor time: daec's whole process against SciPy on one thread and without its imports, in turns."""
        reference = self.run_c(problem, "rk45", 1e-11)[1]
        best: dict[str, Point] = {}
        for _, tolerance in product(range(self.rounds), (None, *SCIPY_RIVALS)):
            if tolerance:
                name, (_stage, values, seconds) = f"daec at {tolerance:g}", self.run_daec(problem, "daec", tolerance)
            else:
                done = run("env", "OMP_NUM_THREADS=1", sys.executable, SOURCES / "heat_scipy.py", problem.size)
                name, (seconds, *values) = "SciPy", map(float, done.stdout.split())
            point = Point(error_of(values, reference), seconds)
            best[name] = min(point, best.get(name, point))
        for name, point in best.items():
            ratio = best["SciPy"].seconds / point.seconds
            print(f"heat {problem.size}, {name}: error {point.error:.1e}, {point.seconds:.2f} s, speed {ratio:.1f}")


def main() -> None:
    parts = ("vanderpol", "pleiades", "heat", "chain", "scipy")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daec", type=Path, default=HERE.parent / "build/bin/daec")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--heat", type=int, default=20, help="the size for the comparison with C")
    parser.add_argument("--scipy-heat", type=int, default=50, help="the size for the comparison with SciPy")
    parser.add_argument("--chain", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=3, help="a time is the least of so many runs")
    parser.add_argument("--plots", type=Path, metavar="FOLDER", help="write work-precision plots there")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(options.daec, Path(folder), options.rounds)
        for problem in problems(options.heat, options.chain):
            if problem.name in options.parts:
                benchmark.compare_with_c(problem, options.plots)
        if "scipy" in options.parts:
            benchmark.compare_with_scipy(heat(options.scipy_heat))


if __name__ == "__main__":
    main()

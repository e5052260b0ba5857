#!/usr/bin/env python3
"""Measures what compiling a model and finding its initial point cost for each equation.

A time is the processor time of `daec simulate --stop-time 0`, and the least of some runs.
"""

import argparse
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import families

HERE = Path(__file__).resolve().parent
# In equations. The families with arrays are short texts at any size.
SIZES = {
    "cascade": 100_000,
    "chain": 100_000,
    "butterworth": 100_000,
    "amplifier": 100_000,
    "rope": 10**6,
    "heat": 10**6,
}


@dataclass(frozen=True, order=True)
class Cost:
    microseconds: float
    megabytes: float
    equations: int

    def __str__(self) -> str:
        seconds = self.microseconds * self.equations / 1e6
        whole = f"{self.equations:,} equations in {seconds:.2f} s and {self.megabytes:.0f} MiB"
        return f"{whole}, {self.microseconds:.1f} us each"


def cost_of(daec: Path, family: str, equations: int) -> Cost:
    size = families.size_for(family, equations)
    with tempfile.NamedTemporaryFile("w", suffix=".mo") as model:
        model.write(families.model(family, size))
        model.flush()
        command = [str(daec), "simulate", model.name, "--stop-time", "0", "-o", os.devnull]
        _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
    if status != 0:
        raise RuntimeError(f"{daec} has failed on {family} {size}")
    count = families.count(family, size)
    return Cost(1e6 * (usage.ru_utime + usage.ru_stime) / count, usage.ru_maxrss / 1024, count)


def plot(costs: dict[str, Cost]) -> str:
    """An SVG with a bar for each cost."""
    longest = max(cost.microseconds for cost in costs.values())
    text = f'<svg xmlns="http://www.w3.org/2000/svg" width="640" height="{24 * len(costs) + 40}"'
    text += ' font-family="sans-serif" font-size="13">\n'
    text += '<rect width="100%" height="100%" fill="#fff"/><text x="10" y="20">Microseconds for each equation</text>\n'
    for row, (name, cost) in enumerate(costs.items()):
        y, width = 34 + 24 * row, 400 * cost.microseconds / longest
        colour = "#999" if name.endswith("baseline") else "#0b62b4"
        text += f'<text x="160" y="{y + 13}" text-anchor="end">{name}</text>'
        text += f'<rect x="170" y="{y}" width="{width:.0f}" height="17" fill="{colour}"/>'
        text += f'<text x="{176 + width:.0f}" y="{y + 13}">{cost.microseconds:.0f}</text>\n'
    return text + "</svg>\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daec", type=Path, default=HERE.parent / "build/bin/daec")
    parser.add_argument("--baseline", type=Path, help="another daec, which takes turns with this one")
    parser.add_argument("--baseline-limit", type=int, default=100_000, help="the most equations that it is given")
    parser.add_argument("--families", nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--plot", type=Path, help="an SVG file")
    options = parser.parse_args()

    costs: dict[str, Cost] = {}
    for family in options.families:
        runs = {family: (options.daec, SIZES[family])}
        if options.baseline:
            runs[f"{family}, baseline"] = (options.baseline, min(SIZES[family], options.baseline_limit))
        rounds = [[cost_of(daec, family, size) for daec, size in runs.values()] for _ in range(options.rounds)]
        for name, results in zip(runs, zip(*rounds, strict=True), strict=True):
            costs[name] = min(results)
            ratio = f", {costs[name].microseconds / costs[family].microseconds:.1f} times as much"
            print(f"{name}: {costs[name]}{ratio if name != family else ''}", flush=True)
    if options.plot:
        options.plot.write_text(plot(costs))


if __name__ == "__main__":
    main()

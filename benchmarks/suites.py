#!/usr/bin/env python3
"""Times two builds of daec side by side on the acceptance suites of the Standard Library.

Each case runs with the flags that the suites' own runner gives it. The builds take turns, and a time is the
processor time of the whole process. Only the cases that both builds run to the end count towards the totals.
"""

import argparse
import gzip
import json
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent


def arguments_of(case: Path, folder: Path) -> list[str]:
    """Unpacks the case's model into the folder. A case without a model of its own names one of the library."""
    spec = json.loads(gzip.decompress(case.read_bytes()))
    name = case.name.removesuffix(".json.gz")
    words = ["--model", spec["model"]] if "model" in spec else []
    for packed in case.parent.glob(f"{name}.*.gz"):
        if re.fullmatch(r"\.(mo|bmo|mlir)\.gz", packed.name.removeprefix(name)):
            (folder / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
            words.append(str(folder / packed.stem))
    grid = spec["trajectory"]
    for flag, key in (("--start-time", "start"), ("--stop-time", "stop"), ("--interval", "interval")):
        words += [flag, str(grid[key])]
    return words + [word for signal in grid["signals"] for word in ("--var", signal)]


def seconds_of(command: list[str], timeout: int) -> float | None:
    """None if the run fails, or takes too long."""
    child = subprocess.Popen(["timeout", str(timeout), *command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    return usage.ru_utime + usage.ru_stime if status == 0 else None


def cases_in(suites: list[Path], pattern: str) -> Iterator[Path]:
    for suite in suites:
        yield from (case for case in sorted(suite.glob("*.json.gz")) if re.search(pattern, case.name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the daec to compare with")
    parser.add_argument("suites", nargs="+", type=Path, help="folders of cases")
    parser.add_argument("--daec", default=str(HERE.parent / "build/bin/daec"))
    parser.add_argument("--only", default="", metavar="REGEX", help="select cases by name")
    parser.add_argument("--timeout", type=int, default=60, help="seconds for one run")
    parser.add_argument("--slowest", type=int, default=15, help="how many cases to list")
    options = parser.parse_args()

    both: dict[str, tuple[float, float]] = {}
    gained: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        for case in cases_in(options.suites, options.only):
            words = ["simulate", *arguments_of(case, Path(folder)), "-o", f"{folder}/result.csv"]
            old, new = (seconds_of([program, *words], options.timeout) for program in (options.baseline, options.daec))
            name = case.name.removesuffix(".json.gz")
            if old is not None and new is not None:
                both[name] = old, new
            elif new is not None:
                gained.append(new)
            elif old is not None:
                print(f"only the baseline runs {name}")

    print("baseline      daec")
    for name, (old, new) in sorted(both.items(), key=lambda item: -item[1][1])[: options.slowest]:
        print(f"{old:6.2f} s  {new:6.2f} s  {name}")
    if both:
        old, new = (sum(times) for times in zip(*both.values(), strict=True))
        print(f"{old:6.2f} s  {new:6.2f} s  all {len(both)} cases that both run: {new / old:.2f} of the baseline")
    print(f"{'':8}  {sum(gained):6.2f} s  {len(gained)} cases that only daec runs")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Measures how flattening grows, and runs a model of the Standard Library in daec and in Rumoca."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from run import HERE, measure

CHUA = "Modelica.Electrical.Analog.Examples.ChuaCircuit"
STOP_TIME = 5e4
LADDER = """
model Ladder
  parameter Integer n = {stages};
  Battery battery(V = 1);
  Ground ground;
  Resistor r[n](R = {{k for k in 1:n}});
  Capacitor c[n](each C = 1);
equation
  connect(battery.p, r[1].p);
  connect(battery.n, ground.p);
  for k in 1:n loop
    connect(r[k].n, c[k].p);
    connect(c[k].n, ground.p);
  end for;
  connect(r[1:n - 1].n, r[2:n].p);
end Ladder;
"""


def growth(daec: Path, sizes: list[int], folder: Path) -> None:
    model = folder / "Ladder.mo"
    for size in sizes:
        model.write_text((HERE.parent / "examples/Circuit.mo").read_text() + LADDER.format(stages=size // 2))
        run = min(
            (measure(daec, "flatten", model, "-o", folder / "flat.bmo") for _ in range(3)), key=lambda r: r.seconds
        )
        print(f"{size} components: {run.seconds:.2f} s, {1e6 * run.seconds / size:.0f} us each, {run.megabytes:.0f} MB")


def library(daec: Path, peers: Path, root: Path, folder: Path) -> None:
    ours = min(
        measure(
            daec, "simulate", "--library", root, "--model", CHUA, "--interval", STOP_TIME / 500, "-o", os.devnull
        ).seconds
        for _ in range(5)
    )
    python = peers / "bin/python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", peers], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "casadi", "rumoca"], check=True)
    # An empty home leaves Rumoca without a cache, as daec is.
    fresh = [f"HOME={folder}", f"XDG_CACHE_HOME={folder}"]
    lines = measure("env", *fresh, python, HERE / "peers.py", "library", root, CHUA, STOP_TIME).output.splitlines()
    theirs = next(json.loads(line) for line in lines if line.startswith('{"seconds'))["seconds"]
    print(f"ChuaCircuit: daec {ours:.3f} s, Rumoca {theirs:.1f} s, ratio {theirs / ours:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daec", type=Path, default=HERE.parent / "build/bin/daec")
    parser.add_argument("--peers", type=Path, default=HERE.parent / "build/peers", help="a virtual environment")
    parser.add_argument("--library", type=Path, help="the folder that holds Modelica, ModelicaServices and Complex.mo")
    parser.add_argument("--sizes", nargs="*", type=int, default=[1_000, 10_000, 100_000], help="in components")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        growth(options.daec, options.sizes, Path(folder))
        if options.library:
            library(options.daec, options.peers, options.library.resolve(), Path(folder))


if __name__ == "__main__":
    main()

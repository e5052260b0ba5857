"""How far the swing of a pendulum spreads when gravity is uncertain.

With the address of a Dask scheduler as its argument, this runs on that cluster. Otherwise it starts a local one.
"""

import sys
from pathlib import Path

import numpy as np
from distributed import Client

import daec


def main() -> None:
    model = daec.load(Path(__file__).parents[1] / "Pendulum.mo")
    runs = [{"g": g} for g in np.random.default_rng(0).normal(9.81, 0.05, 1000)]
    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(sys.argv[1]) if len(sys.argv) > 1 else Client(**local) as client:
        results = model.sweep(runs, stop_time=5, interval=0.5, variables=["x"], executor=client, progress=True)
    ends = np.array([result["x"][-1] for result in results if result.success])
    print(f"{len(ends)} runs: x(5) = {ends.mean():.2f} with a deviation of {ends.std():.3f}")


if __name__ == "__main__":
    main()

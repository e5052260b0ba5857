import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas
import pytest
from distributed import Client
from numpy.testing import assert_allclose

import daec

RATES = np.linspace(0.1, 3, 40)
RUNS = [{"k": k} for k in RATES]


def ends(results):
    return [result["x"][-1] for result in results]


@pytest.fixture
def client():
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None, silence_logs=50) as started:
        yield started


def test_results_come_in_order(lag):
    seen = []
    results = lag.sweep(pandas.DataFrame(RUNS), sensitivities=["k"], progress=lambda *counts: seen.append(counts))
    assert_allclose(ends(results), np.exp(-RATES), rtol=1e-4)
    assert_allclose([result.sensitivity("x", "k")[-1] for result in results], -np.exp(-RATES), rtol=1e-4)
    assert seen == sorted(seen) and seen[-1] == (40, 40)
    assert lag.sweep([]) == []


def test_every_executor_gives_the_same(lag, client):
    expected = ends(lag.sweep(RUNS))
    assert ends(lag.sweep(RUNS, executor=client)) == expected
    for executor in (ThreadPoolExecutor(1), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with executor:
            assert ends(lag.sweep(RUNS, executor=executor, batch_size=7)) == expected


def test_a_failed_run_loses_no_other(build, tmp_path):
    model = build("parameter Real k = 0; Real x(start = 1, fixed = true); equation der(x) = k*x^2;")
    with pytest.warns(daec.ModelWarning, match="1 of 3 runs failed"):
        results = model.sweep([{"k": 0.5}, {"k": 2}, {"k": -1}], folder=tmp_path / "runs")
    assert sorted(os.listdir(tmp_path / "runs")) == [f"run-00000{k}.npz" for k in range(3)]
    assert [result.success for result in results] == [True, False, True]
    assert "without bound" in results[1].message and results[1].time[-1] <= 0.5
    assert_allclose(ends(results[::2]), [2, 0.5], rtol=1e-4)
    with pytest.raises(FileExistsError):
        model.sweep([{"k": 0}], folder=tmp_path / "runs")


def test_wrong_requests_are_refused_at_once(build, lag):
    with pytest.raises(daec.ModelError, match="structure relies"):
        build("parameter Integer n = 1; Real x[n] = ones(n);").sweep([{"n": 2}])
    with pytest.raises(daec.ModelError, match="no parameter"):
        lag.sweep([{"x": 2}])
    with pytest.raises(daec.ModelError, match="no variable"):
        lag.sweep(RUNS, variables=["z"])


def test_a_lost_worker_loses_no_result(lag, client):
    victim = min(client.run(os.getpid).values())
    killed_at = []

    def kill_once(done, total):
        if not killed_at:
            killed_at.append(done)
            os.kill(victim, signal.SIGKILL)

    rates = np.linspace(0.1, 3, 2000)
    results = lag.sweep([{"k": k} for k in rates], executor=client, batch_size=10, progress=kill_once, max_step=1e-3)
    assert killed_at == [10]
    assert_allclose(ends(results), np.exp(-rates), rtol=1e-4)

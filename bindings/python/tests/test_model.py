import html
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose
from sksundae.ida import IDA

import daec

COMMAND = Path(sys.executable).with_name("daec")
ENDLESS = "Real x(start = 1, fixed = true), v(fixed = true); equation der(x) = v; der(v) = -1e6*x;"


def test_a_result_is_a_mapping_of_arrays(lag, tmp_path):
    result = lag.simulate(stop_time=2, tolerance=1e-9, parameters={"k": 0.5})
    assert list(result) == lag.variables == ["x", "y"]
    assert_allclose(result["y"], 3 * np.exp(-result.time / 2), rtol=1e-7)
    assert not result["x"].flags.owndata
    assert result.to_pandas().loc[2.0, "x"] == result["x"][-1]
    result.save(tmp_path / "run.npz")
    for copy in (daec.load_result(tmp_path / "run.npz"), pickle.loads(pickle.dumps(result))):
        assert np.array_equal(copy["y"], result["y"]) and copy.parameters == {"k": 0.5}
    with pytest.raises(KeyError, match="no 'z'"):
        result["z"]


def test_a_plot_shows_names_as_text(build):
    axes = build(r"Real '$\\a$' = time, '_b' = 2*time, c = 1;").simulate().plot()
    axes.figure.canvas.draw()
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [r"$\a$", "_b"]


def test_arrays_and_parameters_that_decide_sizes(build):
    model = build("parameter Integer n = 2; parameter Real a[2] = {1, 2}; Real x[n, 2] = {k*a*time for k in 1:n};")
    assert_allclose(model.simulate(parameters={"a": [3, 4]})["x"][-1], [[3, 4], [6, 8]])
    assert_allclose(model.simulate(parameters={"n": 3, "a[1]": 5})["x"][-1, 2], [15, 6])
    assert model.simulate()["x"].shape == (501, 2, 2)


def test_inputs_come_from_arrays_and_frames(build):
    model = build("input Real u, w; Real x(fixed = true); equation der(x) = u + w;")
    table = {"time": [0, 1], "u": np.array([0, 2]), "w": 3}
    for inputs in (table, pandas.DataFrame(table).set_index("time")):
        result = model.simulate(inputs=inputs, tolerance=1e-9)
        assert_allclose(result["x"], result.time**2 + 3 * result.time, atol=1e-7)
    with pytest.warns(daec.ModelWarning, match="nothing drives the input 'w'") as caught:
        model.simulate(inputs={"time": [0, 1], "u": 1})
    assert caught[0].filename == __file__
    with pytest.raises(daec.ModelError, match="shape"):
        model.simulate(inputs={"time": [0, 1], "u": [1, 2, 3]})


def test_errors(build, lag):
    with pytest.raises(daec.ModelError, match=r"model.mo:2:10: error: .*'z'"):
        build("Real x = z;").analyze()
    for wrong in ({"stop_time": -1}, {"variables": ["q"]}, {"parameters": {"kk": 1}}, {"solver": "euler"}):
        with pytest.raises(daec.ModelError):
            lag.simulate(**wrong)
    with pytest.raises(daec.SimulationError, match="without bound") as failure:
        build("Real x(start = 1, fixed = true); equation der(x) = x^2;").simulate(stop_time=2)
    rows = pickle.loads(pickle.dumps(failure.value)).result
    assert not rows.success and 0.99 < rows.time[-1] <= 1


@pytest.mark.parametrize(
    "text",
    [
        b"\0\xff\xfe",
        "model M Real x = " + "(" * 100_000,
        "model M M m; end M;",
        "model M Real x[1000000, 1000000]; end M;",
    ],
    ids=["binary", "deep", "recursive", "large"],
)
def test_no_text_crashes(text):
    with pytest.raises(daec.ModelError):
        daec.loads(text).simulate()


def test_external_code_needs_consent(build, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    body = """function f input Real x; output Real y; external "C" y = twice(x)
      annotation(Include = "double twice(double x) { return 2*x; }"); end f; Real y = f(time);"""
    with pytest.raises(daec.ModelError, match="external"):
        build(body).simulate()
    model = build(body, external_code=True)
    assert model.simulate()["y"][-1] == pickle.loads(pickle.dumps(model)).simulate()["y"][-1] == 2


def test_a_pickle_needs_no_library(tmp_path):
    (tmp_path / "L.mo").write_text("package L model M parameter Real k = 2; Real y = k*time; end M; end L;")
    model = daec.load(model="L.M", libraries=[tmp_path])
    assert model.parameters == {"k": 2}
    (tmp_path / "L.mo").unlink()
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).simulate(parameters={'k': 7})['y'][-1])"
    assert subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(model)) == b"7.0\n"


def test_analysis_report_and_passes(root):
    path = root / "examples/Pendulum.mo"
    model = daec.load(path)
    assert model.analyze() == json.loads(subprocess.check_output([COMMAND, "analyze", path, "--json"]))
    report = model.report()
    assert html.unescape(report._repr_html_().split('srcdoc="')[1].removesuffix('"></iframe>')) == report.html
    assert "dae.state_set" not in model.ir() and "dae.state_set" in model.ir("dae-dummy-derivatives,canonicalize")
    again = daec.loads(model.ir("dae-reduce"), filename="reduced.mlir")
    assert_allclose(again.simulate(stop_time=1)["x"], model.simulate(stop_time=1)["x"], atol=1e-6)
    with pytest.raises(daec.ModelError, match="no-such-pass"):
        model.ir("no-such-pass")


@pytest.mark.parametrize("sweeps", [False, True])
def test_ctrl_c_ends_a_run_that_has_released_the_gil(build, sweeps):
    model, options = build(ENDLESS), {"stop_time": 1e7, "interval": 1e6}
    assert model.variables
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        model.sweep([{}] * 4, **options) if sweeps else model.simulate(**options)


def test_ctrl_c_leaves_a_compilation():
    script = """import daec
model = daec.loads("model M Real x[1000000]; equation der(x) = x; end M;")
print(flush=True)
model.analyze()"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
        assert b"_core.analyze" in child.stderr.read()
    assert child.returncode == -signal.SIGINT


def test_linearisation_along_a_run(build):
    model = build("""input Real u; Real x(start = 1, fixed = true), v(fixed = true), y, z;
      equation der(x) = v; der(v) = z - 0.1*v + u*x; z^3 + z = -sin(x); y = x^2 + 3*u;""")
    inputs = {"time": [0, 2], "u": [0, 1]}
    for moment in (None, 1.3):
        linear = model.linearize(moment, inputs=inputs, variables=["y"], tolerance=1e-9)
        run = model.simulate(stop_time=moment or 0, inputs=inputs, tolerance=1e-9)
        x, z, u = (run[name][-1] for name in "xzu")
        assert (linear.states, linear.inputs, linear.outputs) == (["x", "v"], ["u"], ["y"])
        assert_allclose(linear.A, [[0, 1], [u - np.cos(x) / (3 * z**2 + 1), -0.1]], rtol=1e-6)
        assert_allclose(np.block([[linear.B.T], [linear.C]]), [[0, x], [2 * x, 0]], rtol=1e-6)
        assert_allclose(linear.D, [[3]])


def test_linearisation_of_a_constrained_model(build):
    model = build("""Real x(fixed = true), y(start = -1), f; initial equation der(x) = 0;
      equation der(der(x)) = -f*x; der(der(y)) = -f*y - 9; x^2 + y^2 = 1;""")
    assert_allclose(sorted(np.linalg.eigvals(model.linearize().A).imag), [-3, 3])


def test_the_residual_drives_another_solver(root, build):
    model = daec.load(root / "benchmarks/models/AkzoNobel.mo")
    residual = model.residual()
    assert_allclose(residual(residual.t0, residual.y0, residual.yp0), 0, atol=1e-12)
    step = 1e-7 * np.cos(np.arange(len(residual.y0)))
    change = residual(0, residual.y0 + step, residual.yp0 + 5 * step) - residual(
        0, residual.y0 - step, residual.yp0 - 5 * step
    )
    assert_allclose(residual.jacobian(0, residual.y0, 5) @ step, change / 2, rtol=1e-5)

    def jacobian(t, y, yp, values, cj, out):
        out[:] = residual.jacobian(t, y, cj).tocsc().data

    solver = IDA(
        lambda t, y, yp, out: residual(t, y, yp, out),
        linsolver="sparse",
        sparsity=residual.sparsity.tocsc(),
        jacfn=jacobian,
        rtol=1e-9,
        atol=1e-12,
    )
    end = solver.solve([0, 100], residual.y0, residual.yp0).y[-1]
    own = model.simulate(stop_time=100, tolerance=1e-10)
    for name, value in residual.variables(100, end).items():
        assert value == pytest.approx(own[name][-1], rel=1e-5)
    with pytest.raises(ValueError, match="expected an array of"):
        residual(0, [1], [1])
    with pytest.raises(daec.ModelError, match="events"):
        build("Real x; equation der(x) = if x > 1 then 0 else 1;").residual()


def test_arrays_go_by_their_names(build):
    model = build("parameter Real k[3] = {1, 2, 3}; input Real u[2]; Real x[2] = sum(k)*u;")
    inputs = {"time": np.array([0, 1000], dtype="timedelta64[ms]"), "u": [[0, 0], [1, 2]]}
    result = model.simulate(stop_time=0.5, inputs=inputs, variables=["x"], parameters={"k": [2, 3, 5]})
    assert list(result) == ["x[1]", "x[2]"]
    assert list(result["x"][-1]) == pytest.approx([5, 10])
    for short in ([10, 20], []):
        with pytest.raises(daec.ModelError):
            model.simulate(inputs=inputs, parameters={"k": short})
        with pytest.raises(daec.ModelError, match="another shape"):
            model.sweep([{"k": short}], inputs=inputs)


def test_a_value_that_changes_the_structure(build):
    model = build("parameter Integer n = 2; parameter Real C = 1; Real v[n]; equation C*der(v) = ones(n) - v;")
    assert model.simulate(parameters={"n": 3}).parameters == {"n": 3}
    assert model.simulate(parameters={"C": 0})["v[1]"][0] == 1


def test_a_linearization_at_the_start_is_behind_the_initial_event(build):
    model = build("Real x(start = 1, fixed = true); equation der(x) = if initial() then -5*x else -x;")
    assert model.linearize().A[0, 0] == -1

"""Runs FMUs in FMPy.

clients.py EXAMPLES SUITES     the acceptance cases are skipped if SUITES is missing
"""

import json
import math
import pathlib
import subprocess
import sys
import zipfile

import fmpy
import numpy
from fmi_calls import refused
from fmpy.validation import validate_fmu

examples, suites = map(pathlib.Path, sys.argv[1:])


def emit(model):
    if isinstance(model, str):
        pathlib.Path("M.mo").write_text(f"model M {model} end M;")
        model = pathlib.Path("M.mo")
    subprocess.run(["daec", "emit", model, "-o", "model.fmu"], check=True, stderr=subprocess.DEVNULL)
    assert validate_fmu("model.fmu") == [], validate_fmu("model.fmu")
    return "model.fmu"


def close(actual, expected, tolerance=1e-5):
    assert abs(actual - expected) <= tolerance, (actual, expected)


last = fmpy.simulate_fmu(emit(examples / "SharedDerivatives.mo"), stop_time=1)[-1]
close(last["x"], math.sin(1) - 1)
assert "documentation/licenses/SUNDIALS.txt" in zipfile.ZipFile("model.fmu").namelist()

last = fmpy.simulate_fmu(emit(examples / "Turning.mo"), stop_time=4, output_interval=0.5)[-1]
close(last["x"], math.cos(4) * math.exp(-4))

for case in ("structural/PendulumOverTheTop", "singular/TransistorAmplifier", "singular/RobotArm"):
    if suites.exists():
        expected = json.loads((suites / f"{case}.json").read_text())["simulate"]
        last = fmpy.simulate_fmu(
            emit(suites / f"{case}.mo"), stop_time=expected["time"], output_interval=expected["time"] / 100
        )[-1]
        for name, value in expected["values"].items():
            close(last[name], value, expected["atol"] + expected["rtol"] * abs(value))

ball = emit("""parameter Real g(unit = "m/s2") = 1 "<gravity> & \\"more\\""; parameter Boolean stops = false;
    Real h(start = 1, fixed = true, unit = "m"), v(fixed = true); Integer bounces; Boolean rising = v > 0;
    equation der(h) = v; der(v) = -g; assert(g > 0, "100% upwards");
    when h < 0 then reinit(v, -pre(v)/2); bounces = pre(bounces) + 1; end when;
    when stops and bounces > 0 then terminate("landed"); end when;""")
last = fmpy.simulate_fmu(ball, stop_time=1.25, output_interval=0.25, start_values={"g": 2})[-1]
close(last["h"], 0.1875)
assert last["bounces"] == 1 and last["rising"]
close(fmpy.simulate_fmu(ball, stop_time=2, output_interval=0.3, start_values={"g": 2, "stops": True})[-1]["time"], 1)

# Two instances at once, an error through the logger, and a reset.
description = fmpy.read_model_description(ball)
reference = {variable.name: variable.valueReference for variable in description.modelVariables}
assert [unit.name for unit in description.unitDefinitions] == ["m", "m/s2"]
messages = []
folder = fmpy.extract(ball)
first, second = (
    fmpy.instantiate_fmu(folder, description, logger=lambda *call: messages.append(call[-1].decode())) for _ in range(2)
)


def start(instance, g):
    instance.setupExperiment(startTime=0)
    instance.setReal([reference["g"]], [g])
    instance.enterInitializationMode()
    instance.exitInitializationMode()


start(first, 1)
assert refused(lambda: start(second, -1)) and "100% upwards" in messages[-1], messages
second.reset()
start(second, 0.5)
for instance, height in ((first, 0.5), (second, 0.75)):
    instance.doStep(0, 1)
    close(instance.getReal([reference["h"]])[0], height)
assert refused(lambda: first.doStep(5, 1)) and refused(lambda: first.getReal([999]))

driven = emit("input Real u; Real x(fixed = true), rate = der(u); equation der(x) = u;")
ramp = numpy.array([(0, 0), (2, 6)], dtype=[("time", float), ("u", float)])
# The master holds the input over each step.
close(fmpy.simulate_fmu(driven, stop_time=1, output_interval=0.1, input=ramp)[-1]["x"], 1.35)

description = fmpy.read_model_description(driven)
reference = {variable.name: variable.valueReference for variable in description.modelVariables}
instance = fmpy.instantiate_fmu(fmpy.extract(driven), description)
instance.enterInitializationMode()
instance.exitInitializationMode()
for k in range(10):
    instance.setReal([reference["u"]], [0.3 * k])
    instance.setRealInputDerivatives([reference["u"]], [1], [3])
    instance.doStep(0.1 * k, 0.1)
close(instance.getReal([reference["x"]])[0], 1.5)
close(instance.getReal([reference["rate"]])[0], 3)

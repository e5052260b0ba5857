"""Runs FMUs of both versions and both kinds in FMPy, against `daec simulate`.

kinds.py MODEL...     further models to compare; with MODELICAPATH, a MultiBody model too
"""

import csv
import itertools
import os
import pathlib
import random
import subprocess
import sys
from contextlib import suppress
from functools import partial

import fmpy
import numpy
from fmi_calls import refused
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

KINDS = ("ModelExchange", "CoSimulation")
MODELS = {
    "Over": """Real x(fixed = true), y(start = -1), u(start = 8, fixed = true), v, f;
      equation der(x) = u; der(y) = v; der(u) = -f*x; der(v) = -f*y - 9.81; x^2 + y^2 = 1;
      annotation(experiment(StopTime = 2));""",
    "Ball": """Real h(start = 1, fixed = true), v(fixed = true); Integer bounces, ticks;
      equation der(h) = v; der(v) = -9.81; when sample(0.05, 0.3) then ticks = pre(ticks) + 1; end when;
      when h < 0 then reinit(v, -0.8*pre(v)); bounces = pre(bounces) + 1; end when;
      annotation(experiment(StopTime = 1.5));""",
    "Calling": """function root input Real u; output Real y = 1; algorithm
        while abs(y*y - u) > 1e-14*u loop y := (y + u/y)/2; end while; end root;
      Real x(start = 2, fixed = true); equation der(x) = if time < 0.7 then -root(x) else 1;""",
    "Delayed": "Real x(start = 1, fixed = true); equation der(x) = -delay(x, 0.3);",
}
MULTIBODY = """import Modelica.Mechanics.MultiBody; inner MultiBody.World world(enableAnimation = false);
  MultiBody.Joints.Revolute joint(useAxisFlange = true, phi(fixed = true), w(fixed = true));
  MultiBody.Parts.Body body(m = 1, r_CM = {0.5, 0, 0}); Modelica.Mechanics.Rotational.Sources.Torque motor;
  Modelica.Blocks.Sources.CombiTimeTable table(table = [0, 0; 0.3, 4; 0.6, 4; 0.6, -2; 1, 1]);
  equation connect(world.frame_b, joint.frame_a); connect(joint.frame_b, body.frame_a);
  connect(table.y[1], motor.tau); connect(motor.flange, joint.axis); annotation(experiment(StopTime = 0.9));"""


def write(name, body):
    pathlib.Path(f"{name}.mo").write_text(f"model {name} {body} end {name};")
    return pathlib.Path(f"{name}.mo")


def emit(model, version):
    subprocess.run(["daec", "emit", model, "--fmi", str(version), "-o", "model.fmu"], check=True)
    assert validate_fmu("model.fmu") == [], validate_fmu("model.fmu")
    return fmpy.read_model_description("model.fmu")


class Instance:
    """Hides the differences between the versions and the kinds."""

    def __init__(self, description, kind):
        self.is_two, self.is_exchange = description.fmiVersion == "2.0", kind == KINDS[0]
        self.unit = fmpy.instantiate_fmu(fmpy.extract("model.fmu"), description, kind, logger=lambda *call: None)
        self.references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.states = [reference for name, reference in self.references.items() if name.startswith("state")]
        self.rates = [reference for name, reference in self.references.items() if name.startswith("der(state")]
        self.get = self.unit.getReal if self.is_two else self.unit.getFloat64
        self.set = self.unit.setReal if self.is_two else self.unit.setFloat64

    def start(self, stop=None):
        if self.is_two:
            self.unit.setupExperiment(startTime=0, stopTime=stop)
        self.unit.enterInitializationMode(**({} if self.is_two else {"startTime": 0, "stopTime": stop}))
        self.unit.exitInitializationMode()
        return self

    def step(self, time, size):
        if not self.is_exchange:
            return self.unit.doStep(time, size)
        self.set(self.states, numpy.add(self.get(self.states), size * numpy.array(self.get(self.rates))))
        self.unit.setTime(time + size)
        self.unit.enterEventMode()
        (self.unit.newDiscreteStates if self.is_two else self.unit.updateDiscreteStates)()
        return self.unit.enterContinuousTimeMode()

    def run(self, steps):
        for k in steps:
            self.step(k / 200, 1 / 200)
        return self.get(list(self.references.values()))

    def on_state(self, verb, *arguments):
        name = next(each for each in dir(self.unit) if each.lower() == verb + "fmustate")
        return getattr(self.unit, name)(*arguments)


def compare(model, version):
    text = subprocess.run(["daec", "simulate", model, "--tolerance", "1e-9"], check=True, capture_output=True).stdout
    rows = list(csv.DictReader(text.decode().splitlines()))
    stop = float(rows[-1]["time"])
    description = emit(model, version)
    assert (description.modelExchange is None) == (model.stem == "Delayed")
    for kind in KINDS[description.modelExchange is None :]:
        options = {"stop_time": stop, "output_interval": stop / 100, "relative_tolerance": 1e-8}
        last = fmpy.simulate_fmu("model.fmu", fmi_type=kind, **options)[-1]
        for name in rows[0]:
            size = max(1e-3, *(abs(float(row[name])) for row in rows))
            assert abs(last[name] - float(rows[-1][name])) < 2e-4 * size, (model, version, kind, name, last[name])
        if model.stem not in (*MODELS, "Arm"):
            continue
        first, second = Instance(description, kind).start(), Instance(description, kind)
        first.run(range(80))
        state = first.on_state("get")
        expected = first.run(range(80, 200))
        first.on_state("set", state)
        data = first.on_state("serialize", state)
        second.on_state("set", second.on_state("deserialize", data))
        assert first.run(range(80, 200)) == expected == second.run(range(80, 200)), (model, version, kind)
        assert refused(lambda second=second, data=data: second.on_state("deserialize", data[1:]))


def check_variables(version):
    body = """parameter Real k = 2, twice = 2*k, huge = 1e308*10; parameter Integer many = 3000000000;
      final parameter Real fixed = -4; input Real u; input Boolean on; input Integer gear;
      Real x(start = 3, fixed = true), z(start = 1), 'a\\tb' = if on then gear else -1;
      equation der(x) = -twice*z + u; z^3 = 9*x; assert(time < 0.2, "late");"""
    description = emit(write("Types", body), version)
    variables = {variable.name: variable for variable in description.modelVariables}
    assert (variables["on"].type, variables["gear"].variability) == ("Boolean", "discrete")
    assert variables["twice"].causality == "calculatedParameter" and variables["fixed"].variability == "constant"
    for kind in KINDS:
        instance = Instance(description, kind)
        reference = instance.references
        instance.set([reference["k"]], [3])
        instance.start(stop=1)
        assert instance.get([reference["twice"]]) == [6]
        assert refused(partial(instance.set, [reference["twice"]], [1]))
        [slope] = instance.unit.getDirectionalDerivative(instance.rates, [*instance.states, reference["u"]], [1, 10])
        assert abs(slope - (10 - 2)) < 1e-6, slope
    assert refused(lambda: instance.step(0, 2)) and refused(lambda: instance.step(0, 0.25))
    assert 0 < instance.get([reference["x"]])[0] < 3

    # No order of calls may crash.
    generator = random.Random(1)
    for kind in KINDS:
        instance = Instance(description, kind)
        unit, states = instance.unit, []
        calls = [
            instance.start,
            unit.reset,
            unit.exitInitializationMode,
            unit.terminate,
            lambda instance=instance: instance.run(range(generator.choice([1, 50]))),
            lambda instance=instance: instance.get([generator.randrange(20)]),
            lambda instance=instance: instance.set([generator.randrange(20)], [generator.gauss(0, 1)]),
            lambda instance=instance, states=states: states.append(instance.on_state("get")),
            lambda instance=instance, states=states: states and instance.on_state("set", generator.choice(states)),
            lambda instance=instance: instance.unit.getDirectionalDerivative(instance.rates, instance.states, [1]),
        ]
        for call in generator.choices(calls, k=3000):
            with suppress(FMICallException):
                call()


def check_corners(version):
    body = """input Real u(start = 1e-6); Real z = 1/u, w = log(u), rate = der(u), x(fixed = true);
      equation der(x) = 1; when x > 0.55 then terminate("done"); end when;"""
    description = emit(write("Corners", body), version)
    for kind in KINDS:
        instance = Instance(description, kind).start()
        z, w, u = (instance.references[name] for name in "zwu")
        numpy.testing.assert_allclose(instance.unit.getDirectionalDerivative([z, w], [u], [1]), [-1e12, 1e6], 1e-6)
    messages = []
    fmpy.simulate_fmu("model.fmu", fmi_type=KINDS[0], logger=lambda *call: messages.append(call[-1]))
    assert any(b"derivatives of 'u'" in message for message in messages), messages
    assert fmpy.simulate_fmu("model.fmu", fmi_type=KINDS[1], output_interval=0.1)[-1]["time"] < 0.61


def check_enumerations(version):
    body = """type Gear = enumeration(low, 'a<b', high); parameter Gear first = Gear.'a<b'; input Gear wanted;
      Gear taken = if time < 0.5 then first else wanted; Real x(fixed = true); equation der(x) = Integer(taken);"""
    description = emit(write("Gears", body), version)
    variables = {variable.name: variable for variable in description.modelVariables}
    for name in ("first", "wanted", "taken"):
        assert variables[name].type == "Enumeration"
        assert [(item.name, int(item.value)) for item in variables[name].declaredType.items] == [
            ("low", 1),
            ("a<b", 2),
            ("high", 3),
        ]
    for kind in KINDS:
        last = fmpy.simulate_fmu("model.fmu", fmi_type=kind, start_values={"first": 1, "wanted": 3})[-1]
        assert last["taken"] == 3 and abs(last["x"] - 2) < 1e-6, last
        instance = Instance(description, kind)
        put = instance.unit.setInteger if instance.is_two else instance.unit.setInt64
        for name, value in (("first", 4), ("wanted", 0)):
            assert refused(partial(put, [instance.references[name]], [value]))


def check_stop_times(version):
    body = """Integer peaks, samples; equation when sin(50*time) > 0.9 then peaks = pre(peaks) + 1; end when;
      when sample(0, 0.001) then samples = pre(samples) + 1; end when; annotation(experiment(StopTime = 0));"""
    description = emit(write("Counts", body), version)
    for stop in (3, 86400, 1e6, None):
        instance = Instance(description, KINDS[1]).start(stop)
        for k in range(20):
            instance.step(k * 0.100025, 0.100025)
        get = instance.unit.getInteger if instance.is_two else instance.unit.getInt32
        assert list(get([instance.references["peaks"], instance.references["samples"]])) == [16, 2001]
    if version == 2:
        unit = Instance(description, KINDS[1]).unit
        unit.enterInitializationMode()
        unit.exitInitializationMode()
        assert refused(lambda: unit.doStep(0, 1))


def check_final(version):
    model = pathlib.Path("Flat.bmo")
    model.write_text("model Flat final parameter Real k = 2; parameter Real m = 3; Real y = k*m*time; end Flat;")
    variability = {variable.name: variable.variability for variable in emit(model, version).modelVariables}
    assert (variability["k"], variability["m"]) == ("constant", "fixed")
    body = """model Part parameter Real k = 1; Real y = k*time; end Part; record Data parameter Real a = 1; end Data;
      final Part part(k = 7); Part free; final parameter Data data(a = 3); parameter Real p = 2;
      final parameter Real pair[2] = {sin(1), p}; Real y = (data.a + sum(pair))*time;"""
    variables = emit(write("Nested", body), version).modelVariables
    assert {variable.name for variable in variables if variable.causality == "parameter"} == {"free.k", "p"}


models = [*itertools.starmap(write, MODELS.items()), *map(pathlib.Path, sys.argv[1:])]
if "MODELICAPATH" in os.environ:
    models.append(write("Arm", MULTIBODY))
for version in (2, 3):
    check_variables(version)
    check_enumerations(version)
    check_stop_times(version)
    check_final(version)
    check_corners(version)
    for model in models:
        compare(model, version)

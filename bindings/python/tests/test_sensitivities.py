import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ellipj

import daec


def differences(run, value, step):
    """Richardson's extrapolation of central differences, whose error is of fourth order."""
    coarse, fine = ((run(value + h) - run(value - h)) / (2 * h) for h in (step, step / 2))
    return (4 * fine - coarse) / 3


def assert_close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-6 * np.abs(expected).max())


def assert_as_differences(model, names, variables, step=1e-3, **options):
    """At the last row, since events add rows at times that move."""
    result = model.simulate(sensitivities=names, tolerance=1e-10, **options)
    for name in names:

        def run(value, name=name):
            rows = model.simulate(parameters={name: value}, tolerance=1e-12, **options)
            return np.array([rows[variable][-1] for variable in variables])

        value = model.parameters[name]
        expected = differences(run, value, step * abs(value))
        assert np.abs(expected).max() > 0
        assert_close([result.sensitivity(variable, name)[-1] for variable in variables], expected)


def test_a_pendulum_that_goes_over_the_top(build):
    model = build("""parameter Real g = 9.81, L = 1.2;
      Real x(fixed = true), y(start = -1), u(start = 8, fixed = true), v, f;
      equation der(x) = u; der(y) = v; der(u) = -f*x; der(v) = -f*y - g; x^2 + y^2 = L^2;""")
    values = {"g": 9.81, "L": 1.2, "u.start": 8}
    result = model.simulate(stop_time=3, tolerance=1e-10, sensitivities=values)
    assert result["y"].max() > 1.19

    def height(g, length, speed):
        return -length * np.cos(2 * ellipj(speed * result.time / (2 * length), 4 * g * length / speed**2)[3])

    for name, value in values.items():
        expected = differences(lambda changed, name=name: height(*(values | {name: changed}).values()), value, 1e-4)
        assert_close(result.sensitivity("y", name), expected)


def test_the_transistor_amplifier(root):
    model = daec.load(root / "benchmarks/models/TransistorAmplifier.mo")
    assert_as_differences(model, ["R4", "C3", "Uthermal", "Usupply", "fsignal"], model.variables, stop_time=0.02)


def test_a_bouncing_ball(build):
    model = build("""parameter Real g = 9.81, e = 0.8; Real h(start = 1, fixed = true), v(fixed = true);
      equation der(h) = v; der(v) = -g; when h < 0 then reinit(v, -e*pre(v)); end when;""")
    values = {"g": 9.81, "e": 0.8, "h.start": 1}
    result = model.simulate(stop_time=2, tolerance=1e-10, sensitivities=values)
    assert result.statistics["events"] >= 3

    def state(g, e, height):
        speed, left = e * np.sqrt(2 * g * height), 2 - np.sqrt(2 * height / g)
        while left > 2 * speed / g:
            speed, left = e * speed, left - 2 * speed / g
        return np.array([speed * left - g * left**2 / 2, speed - g * left])

    for name, value in values.items():
        expected = differences(lambda changed, name=name: state(*(values | {name: changed}).values()), value, 1e-4)
        assert_close([result.sensitivity(variable, name)[-1] for variable in "hv"], expected)


@pytest.mark.parametrize(
    "body",
    [
        "equation der(x) = if time < a then -x else b;",
        "equation der(x) = noEvent(if x > a then -b else -x);",
        "equation der(x) = if x*sin(time) > a/3 then -b*x else -0.1;",
        "equation der(x) = -b*abs(x - a) - max(time, a);",
        "discrete Real d(start = b, fixed = true); equation der(x) = -d; "
        "when sample(0.1, a/3) then d = b*x + pre(d)/2; end when;",
        "discrete Real d(fixed = true); equation der(x) = d - b; when x < a then d = time; end when;",
        "Real y(start = a/2, fixed = true); equation der(x) = -b; der(y) = y; "
        "when x < y then reinit(x, 2*pre(y)); reinit(y, pre(x)/3); end when;",
        "Real y(start = c); parameter Real c = a*b; equation der(x) = -y; der(y) = x;",
        "Real y; parameter Real c(fixed = false); initial equation der(y) = 0; y = a; "
        "equation der(x) = -c*x; der(y) = b*x - c*y;",
        "Real y, z; equation der(x) = z; y = a*x^3 + x; der(y) = -b*y;",
        "function f input Real u, k; output Real y; algorithm y := u; "
        "while abs(y^3 + k*y - u) > 1e-14 loop "
        "y := y - (y^3 + k*y - u)/(3*y^2 + k); end while; end f; equation der(x) = -b*f(x, a);",
    ],
)
def test_each_way_in_which_a_parameter_acts(build, body):
    model = build("parameter Real a = 0.57, b = 1.3; Real x(start = 1, fixed = true);" + body)
    assert_as_differences(model, ["a", "b"], model.variables)


def test_an_event_on_an_input_and_a_sensitivity_to_it(build):
    model = build("parameter Real a = 1; input Real u; Real x(fixed = true); equation der(x) = if u > a then 1 else 0;")
    result = model.simulate(inputs={"time": [0, 1], "u": [0, 4]}, sensitivities=["a", "u"])
    assert_allclose([result.sensitivity("x", name)[-1] for name in "au"], [-0.25, 0.25], rtol=1e-6)


@pytest.mark.parametrize(
    ("body", "name", "words"),
    [
        (
            "parameter Real a = 1; Real x, y; equation der(x) + der(y) = x; a*der(x) + der(y) = y;",
            "a",
            "'a': it is pinned",
        ),
        ("parameter Real a = 1, b = 2*a; Real x = b;", "b", "no value of its own"),
        ("parameter Integer n = 1; Real x = n;", "n", "no Real"),
        ("parameter Real a = 1; Real x = a;", "x", "such as 'x.start'"),
        ("parameter Real a = 1; Real x = delay(a*time, 0.1);", "a", "delay"),
        ("parameter Real a = 1; Real x; equation der(x) = noEvent(floor(a*time));", "a", "steps"),
    ],
)
def test_what_is_refused(build, body, name, words):
    with pytest.raises(daec.ModelError, match=words):
        build(body).simulate(sensitivities=[name])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            "Real x(start = 1, fixed = true), y(start = 1, fixed = true); equation der(x) = 1; y = a*x;",
            "would disagree",
        ),
        (
            "Real x(fixed = true); equation der(x) = (if time < a/2 then 1 else 0)*(if time < 0.5 then 1 else 0);",
            "coincide",
        ),
    ],
)
def test_a_sensitivity_that_does_not_exist_is_an_error(build, body, words):
    with pytest.raises(daec.SimulationError, match=words):
        build("parameter Real a = 1;" + body).simulate(sensitivities=["a"])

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
        "equation der(x) = if sign(x - a) < 0 then -0.1 else -b*x;",
        "discrete Real d(fixed = true); equation der(x) = d - b; when sign(x - a) < 0 then d = 1; end when;",
        "equation der(x) = b*atan2(sin(20*a*time), cos(20*a*time));",
        "equation der(x) = b*atan(tan(10*a*time));",
        "equation der(x) = atan(b/(a - time));",
        "equation der(x) = b*time^(3*a);",
        "Real y(fixed = true); equation der(x) = b*y; der(y) = 1 - a*sqrt(y);",
        "Real u(fixed = true), v(fixed = true); equation der(x) = u; "
        "der(u) = 1 - a*u*sqrt(u^2 + v^2); der(v) = -b - a*v*sqrt(u^2 + v^2);",
        "parameter Real zero = 0; Real i; equation i = a*zero*x + a; der(x) = -b*i;",
        "equation der(x) = b*mod(time, a) + integer(3*a*time);",
    ],
)
def test_each_way_in_which_a_parameter_acts(build, body):
    model = build("parameter Real a = 0.57, b = 1.3; Real x(start = 1, fixed = true);" + body)
    assert_as_differences(model, ["a", "b"], model.variables)


def test_an_iteration_is_differentiated_with_a_warning(build):
    model = build("""function f input Real u, k; output Real y; algorithm y := u;
        while abs(y^3 + k*y - u) > 1e-14 loop y := y - (y^3 + k*y - u)/(3*y^2 + k); end while; end f;
      parameter Real a = 0.57, b = 1.3; Real x(start = 1, fixed = true); equation der(x) = -b*f(x, a);""")
    with pytest.warns(daec.ModelWarning, match="zero for a bisection"):
        assert_as_differences(model, ["a", "b"], ["x"])


@pytest.mark.parametrize("a", [1, 1e-9, 1e-12, 0])
def test_a_parameter_that_is_next_to_nothing(build, a):
    model = build(f"parameter Real a = {a}; Real x(start = 1, fixed = true); equation der(x) = 1 - x + a*sin(20*time);")
    exact = (np.sin(100) - 20 * np.cos(100) + 20 * np.exp(-5)) / 401
    assert model.simulate(stop_time=5, sensitivities="a").sensitivity("x", "a")[-1] == pytest.approx(exact, rel=2e-3)


def test_states_at_rest_whose_sensitivities_swing(build):
    model = build("Real x(start = 300, fixed = true), v(fixed = true); equation der(x) = v; der(v) = 100*(300 - x);")
    result = model.simulate(stop_time=5, sensitivities="v.start")
    assert_allclose(result.sensitivity("v", "v.start"), np.cos(10 * result.time), atol=3e-4)


def test_a_parameter_in_a_small_unit(build):
    model = build("parameter Real C = 1e-12; Real v(fixed = true); equation C*der(v) = 1e-3*(1 - v);")
    result = model.simulate(stop_time=1e-9, tolerance=1e-10, sensitivities="C")
    assert_close(result.sensitivity("v", "C"), -1e21 * result.time * np.exp(-1e9 * result.time))


def test_a_table_does_not_move_with_an_event(build):
    model = build("""parameter Real t1 = 0.5; input Real u; Real x(fixed = true), y(fixed = true);
      equation der(x) = u; der(y) = if time > t1 then 1 else 0;""")
    result = model.simulate(sensitivities="t1", inputs={"time": [0, 0.5, 1], "u": [0, 1, 0]})
    assert_allclose([result.sensitivity(name, "t1")[-1] for name in "uxy"], [0, 0, -1], atol=1e-7)
    with pytest.raises(daec.SimulationError, match="coincides with a jump of 'u'"):
        model.simulate(sensitivities="t1", inputs={"time": [0, 0.5, 0.5, 1], "u": [0, 0, 1, 1]})


def test_events_that_coincide_late_in_a_run(build):
    model = build("""parameter Real d = 1; Real x(fixed = true), y(fixed = true);
      equation der(y) = if time > 19999 + d then 1 else 0; der(x) = if time > 20000 then 1 else 0;""")
    with pytest.raises(daec.SimulationError, match="coincide"):
        model.simulate(stop_time=20010, tolerance=1e-3, sensitivities="d")


def test_events_that_coincide_and_do_not_part(build):
    model = build("""parameter Real a = 2; Real x(fixed = true), v(start = a, fixed = true), y(fixed = true);
      equation der(x) = v; der(v) = -x; der(y) = (if x > 0 then x else 0) + (if 3*x < 0 then -x else 0);""")
    with pytest.warns(daec.ModelWarning, match="one direction only"):
        model.simulate(sensitivities="x.start")
    result = model.simulate(stop_time=3.5 * np.pi, sensitivities="a")
    assert result.sensitivity("y", "a")[-1] == pytest.approx(7, rel=1e-3)


def test_a_computed_start_value_cannot_be_set(build):
    model = build("parameter Real p = 1; Real x(start = 2*p, fixed = true); equation der(x) = -x;")
    assert model.simulate(sensitivities="x.start", parameters={"p": 3})["x"][0] == 6
    with pytest.raises(daec.ModelError, match="only if it is a number"):
        model.simulate(sensitivities="x.start", parameters={"p": 3, "x.start": 5})


def test_arrays_and_parameters_that_are_pinned_by_default(build):
    model = build(
        "parameter Real k[2] = {1, 2}, z = 0; Real x(start = 3, fixed = true), y; equation der(x) = k*k; y = z*x;"
    )
    assert model.simulate(sensitivities="k").sensitivity("x", "k[2]")[-1] == pytest.approx(4)
    assert model.simulate(sensitivities="z", parameters={"z": 1}).sensitivity("y", "z")[-1] == pytest.approx(8)
    [result] = model.sweep([{"z": 2}], parameters={"x.start": 1}, sensitivities=iter(["x.start"]))
    assert (result["y"][-1], result.sensitivity("y", "x.start")[-1]) == pytest.approx((12, 2))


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
        ("Real x(start = 2), y; equation der(y) = -y; y = -x;", "y.start", "a start value first"),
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

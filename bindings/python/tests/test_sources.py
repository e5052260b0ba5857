import numpy as np
import pytest
import scipy.sparse
import sympy
from numpy.testing import assert_allclose
from sympy.physics import mechanics

import daec

t, k = sympy.symbols("t k")
x, y, u = (sympy.Function(name)(t) for name in "xyu")


@pytest.mark.parametrize(
    "formula",
    [
        (t + 1) ** sympy.Rational(-3, 2) / 7 - 2**-t + sympy.sqrt(t + 2) * sympy.pi * sympy.E,
        sympy.cot(t + 1) + sympy.sec(t) + sympy.csc(t + 1) + sympy.coth(t + 1) + sympy.atan2(t, -1.5),
        sympy.acosh(t + 2) + sympy.atanh(t / 2) + sympy.asinh(t) + sympy.erf(t) + sympy.erfc(2 * t),
        sympy.Piecewise((t, (t > 0.1) & (t < 0.2)), (-t, ~(t < 0.9) | (t < 0.05)), (t**2, True)),
        sympy.Max(t, 0.5, 1 - t) + sympy.Min(t, 0.2) + abs(t - 2) * sympy.sign(t - 3) + sympy.Heaviside(t - 0.3),
        sympy.Mod(t, 0.3) + sympy.floor(3 * t) + sympy.ceiling(2 * t) + sympy.Derivative(t**3, t, 2),
    ],
)
def test_an_expression_means_what_it_does_in_sympy(formula):
    for moment in (0.15, 0.7, 0.95):
        result = daec.from_sympy(sympy.Eq(x, formula), t).simulate(start_time=moment, stop_time=moment)
        assert result[x][0] == pytest.approx(float(formula.doit().subs(t, moment)), rel=1e-12)


@pytest.mark.parametrize("name", [r"\theta_{1}", "q'", "der", "a.b[1]", "x; y", '"', "θ"])
def test_any_name_stays_a_name(name):
    unknown, rate = sympy.Function(name)(t), sympy.Symbol(name + "2")
    model = daec.from_sympy(unknown.diff(t) - rate, t, parameters={rate: 2}, initial={unknown: 1})
    assert model.simulate(parameters={rate: 3})[name][-1] == pytest.approx(4)


def test_faults_of_equations():
    for equations, words in (
        ([x - k], "values in `parameters` for k"),
        ([x - sympy.gamma(t)], "no counterpart of gamma"),
        ([x.subs(t, t - 1)], "no function of t alone"),
        ([sympy.Eq(x, x)], "expected an equation"),
        ([x - sympy.I], "no counterpart"),
    ):
        with pytest.raises(daec.ModelError, match=words):
            daec.from_sympy(equations, t)


def test_kanes_method():
    q, speed = mechanics.dynamicsymbols("q speed")
    frame, point = mechanics.ReferenceFrame("N"), mechanics.Point("P")
    point.set_vel(frame, speed * frame.x)
    method = mechanics.KanesMethod(frame, [q], [speed], [q.diff(t) - speed])
    method.kanes_equations([mechanics.Particle("p", point, 2)], [(point, -8 * q * frame.x)])
    result = daec.from_sympy(method, t, initial={q: 1, speed: 0}).simulate(tolerance=1e-9)
    assert_allclose(result[q], np.cos(2 * result.time), atol=1e-7)


def test_the_reduced_model_comes_back():
    equations = [x.diff(t) + y.diff(t) + k * x - u, x.diff(t) + y.diff(t) + y]
    reduced = daec.from_sympy(equations, t, parameters={k: 2}, inputs=[u], initial={x: 1}).to_sympy(t)
    assert reduced.parameters == {k: 2} and reduced.inputs == [u] and reduced.initial_equations == [x - 1]
    # With u = 0 and k = 2, y = 2x and x' = -2x/3.
    solution = {x: sympy.exp(-2 * t / 3), y: 2 * sympy.exp(-2 * t / 3), u: 0}
    # A further unknown has its meaning as its name.
    for unknown in set(reduced.unknowns) - {x, y}:
        solution[unknown] = sympy.sympify(unknown.name, {"x": solution[x], "y": solution[y], "der": sympy.diff})
    assert len(reduced.equations) == len(reduced.unknowns)
    assert all(sympy.simplify(each.subs(solution).subs(k, 2).doit()) == 0 for each in reduced.equations)


@pytest.mark.parametrize("convert", [np.array, scipy.sparse.csr_array, list])
def test_matrices(convert):
    stiffness, mass = [[2, -1], [1, 1]], [[1, 0], [0, 0]]
    model = daec.from_matrices(convert(stiffness), convert(mass), start=[1, 0])
    assert model.analyze(["pencil"])["pencil"]["finite_eigenvalues"] == [[-3, 0]]
    matrices = model.pencil()
    assert_allclose(matrices["pencil_E"], mass)
    assert_allclose(matrices["spectral_projector"], [[1, 0], [-1, 0]])
    result = model.simulate(inputs={"time": [0, 1], "f1": 0, "f2": 0}, tolerance=1e-9)
    assert_allclose(result["x2"], -np.exp(-3 * result.time), rtol=1e-6)
    with pytest.raises(daec.ModelError, match="one shape"):
        daec.from_matrices(convert(mass), np.eye(3))


def test_kanes_method_keeps_its_constraints():
    from sympy.physics import mechanics

    q1, q2, u1, u2 = mechanics.dynamicsymbols("q1 q2 u1 u2")
    frame, point = mechanics.ReferenceFrame("N"), mechanics.Point("P")
    point.set_vel(frame, u1 * frame.x + u2 * frame.y)
    kane = mechanics.KanesMethod(
        frame,
        [q1],
        [u1],
        [q1.diff() - u1, q2.diff() - u2],
        q_dependent=[q2],
        u_dependent=[u2],
        configuration_constraints=[q1**2 + q2**2 - 1],
        velocity_constraints=[q1 * u1 + q2 * u2],
    )
    kane.kanes_equations([mechanics.Particle("p", point, 1)], [(point, -9.81 * frame.y)])
    result = daec.from_sympy(kane, mechanics.dynamicsymbols._t, initial={q1: 0.6, u1: 1}, guesses={q2: -1}).simulate()
    assert (result[q2][0], result[u2][0]) == pytest.approx((-0.8, 0.75))
    assert np.abs(result[q1] ** 2 + result[q2] ** 2 - 1).max() < 1e-5


def test_sympy_is_not_misread():
    t, b = sympy.symbols("t b")
    x = sympy.Function("x")
    with pytest.raises(daec.ModelError, match="expected an equation"):
        daec.from_sympy({x(t).diff(t): -x(t)}, t)
    with pytest.raises(daec.ModelError, match="no function of t alone"):
        daec.from_sympy([x(t).diff(t) + x(t)], t, initial={x(1): 1})
    steps = sympy.Heaviside(b) + 10 * sympy.Heaviside(b, 1) + 100 * sympy.Heaviside(t - 0.5)
    assert list(daec.from_sympy([x(t) - steps], t, parameters={b: 0}).simulate()[x(t)][[0, -1]]) == [10.5, 110.5]

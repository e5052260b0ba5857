"""Fits the stiffness, the damping and the start of a spring to noisy data, with exact derivatives."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import daec

model = daec.loads("""
model Spring
  parameter Real k = 4, d = 0.3;
  Real x(start = 1, fixed = true), v(start = 0, fixed = true);
equation
  der(x) = v;
  der(v) = -k*x - 0.5*x^3 - d*v;
  annotation(experiment(StopTime = 6, Interval = 0.1, Tolerance = 1e-8));
end Spring;
""")
exact = model.simulate()["x"]
measured = exact + np.random.default_rng(0).normal(0, 0.002, exact.shape)
names = ["k", "d", "x.start"]


def run(values: NDArray[np.float64]) -> daec.Result:
    return model.simulate(parameters=dict(zip(names, values, strict=True)), sensitivities=names)


def jacobian(values: NDArray[np.float64]) -> NDArray[np.float64]:
    result = run(values)
    return np.column_stack([result.sensitivity("x", name) for name in names])


fit = least_squares(lambda values: run(values)["x"] - measured, [3.5, 0.5, 0.8], jacobian)
print(", ".join(f"{name} = {value:.2f}" for name, value in zip(names, fit.x, strict=True)))

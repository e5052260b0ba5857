"""A bead on a parabolic wire, from SymPy's Lagrange equations with a multiplier: a system of index three."""

import numpy as np
import sympy
from sympy.physics.mechanics import LagrangesMethod, dynamicsymbols

import daec

t = dynamicsymbols._t
x, y = dynamicsymbols("x y")
m, g, a = sympy.symbols("m g a")
lagrangian = m * (x.diff(t) ** 2 + y.diff(t) ** 2) / 2 - m * g * y
method = LagrangesMethod(lagrangian, [x, y], hol_coneqs=[y - a * x**2])

energy = sympy.Function("energy")(t)
model = daec.from_sympy(
    [method, sympy.Eq(energy, lagrangian + 2 * m * g * y)],
    t,
    parameters={m: 0.1, g: 9.81, a: 2},
    initial={x: 1, x.diff(t): 0},
)
print("The reduced equations:", model.to_sympy(t), sep="\n")

result = model.simulate(stop_time=5, tolerance=1e-9)
print(f"The largest multiplier is {np.abs(result['lam1']).max():.4f}.")
print(f"The energy stays at {result[energy][0]:.4f} to within {np.ptp(result[energy]):.0e}.")

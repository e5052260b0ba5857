"""SymPy expressions as Modelica."""

import math
from typing import Any

from ._errors import ModelError
from ._options import modelica_value

_SAME = "sin cos tan asin acos atan atan2 sinh cosh tanh exp log sign floor".split()
_CALLS = {name: name for name in _SAME} | {
    "Abs": "abs",
    "ceiling": "ceil",
    "Mod": "mod",
    "asinh": "Modelica.Math.asinh",
    "erf": "Modelica.Math.Special.erf",
    "erfc": "Modelica.Math.Special.erfc",
}
_JOINTS = {"Add": " + ", "And": " and ", "Or": " or "}
_FORMULAS = {
    "cot": "(1/tan({0}))",
    "sec": "(1/cos({0}))",
    "csc": "(1/sin({0}))",
    "coth": "(1/tanh({0}))",
    "acosh": "log({0} + sqrt({0}^2 - 1))",
    "atanh": "(log((1 + {0})/(1 - {0}))/2)",
    "Heaviside": "(if {0} > 0 then 1 elseif {0} < 0 then 0 else {1})",
    "Not": "(not {0})",
    "Pi": "(2*asin(1))",
    "Exp1": "exp(1)",
    "BooleanTrue": "true",
    "BooleanFalse": "false",
}


def quote(name: str) -> str:
    if not name or not name.isprintable() or name == "time":
        raise ModelError(f"{name!r} cannot be the name of a variable or a parameter")
    return "'" + name.replace("\\", "\\\\").replace("'", "\\'") + "'"


class Printer:
    """Each result is a primary, so that it needs no parentheses around it."""

    def __init__(self, sympy: Any, t: Any) -> None:
        self.sympy = sympy
        self.t = t

    def __call__(self, expression: Any) -> str:
        kind = type(expression).__name__
        if expression == self.t:
            return "time"
        if isinstance(expression, self.sympy.Symbol | self.sympy.core.function.AppliedUndef):
            return quote(expression.name)
        if expression.is_Rational:
            return f"({expression})"
        if expression.is_Float and math.isfinite(expression):
            return f"({modelica_value(float(expression))})"
        if isinstance(expression, self.sympy.Derivative) and set(expression.variables) == {self.t}:
            order = len(expression.variables)
            return "der(" * order + self(expression.expr) + ")" * order
        if kind in ("Mul", "Pow"):
            return self._product(expression.args if kind == "Mul" else [expression])
        if kind == "Piecewise":
            return self._cases(expression)
        if expression.is_Relational:
            symbol = "<>" if expression.rel_op == "!=" else expression.rel_op
            return f"({self(expression.lhs)} {symbol} {self(expression.rhs)})"
        if kind not in _JOINTS | _CALLS | _FORMULAS and kind not in ("Min", "Max"):
            raise ModelError(f"daec has no counterpart of {expression}")
        parts = [self(argument) for argument in expression.args]
        if kind in _JOINTS:
            return f"({_JOINTS[kind].join(parts)})"
        if kind in _CALLS:
            return f"{_CALLS[kind]}({', '.join(parts)})"
        return _FORMULAS[kind].format(*parts) if kind in _FORMULAS else f"{kind.lower()}({{{', '.join(parts)}}})"

    def _product(self, factors: Any) -> str:
        text = "1"
        for factor in factors:
            base, exponent = factor.args if factor.is_Pow else (factor, self.sympy.S.One)
            is_divisor = exponent.is_Number and exponent < 0
            exponent = -exponent if is_divisor else exponent
            part = self(base)
            if exponent != 1:
                part = f"sqrt({part})" if exponent == self.sympy.S.Half else f"{part}^{self(exponent)}"
            text += ("/" if is_divisor else "*") + part
        return f"({text.removeprefix('1*')})"

    def _cases(self, piecewise: Any) -> str:
        *cases, (last, condition) = piecewise.args
        if condition is not self.sympy.true:
            raise ModelError(f"{piecewise} needs a last case whose condition is True")
        branches = " elseif ".join(f"{self(condition)} then {self(value)}" for value, condition in cases)
        return f"(if {branches} else {self(last)})"

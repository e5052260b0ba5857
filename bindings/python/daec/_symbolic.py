"""A reduced model as SymPy."""

import json
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ._errors import ModelError, require


@dataclass(repr=False)
class ReducedModel:
    """Equations of first order and of index at most one.

    Attributes:
        t: The time.
        equations: Expressions that are zero.
        unknowns: Functions of the time, as the `inputs` are.
        parameters: The value of each symbol. It is None if the initial equations determine it.
        initial_equations: Expressions that are zero at the start.
        guesses: The start values that are not fixed.
        conditions: The equations hold for the model only while these are true.
        variables: Each variable of the original model by its name, as an expression of the above.
    """

    t: Any
    equations: list[Any] = field(default_factory=list)
    unknowns: list[Any] = field(default_factory=list)
    inputs: list[Any] = field(default_factory=list)
    parameters: dict[Any, Any] = field(default_factory=dict)
    initial_equations: list[Any] = field(default_factory=list)
    guesses: dict[Any, Any] = field(default_factory=dict)
    conditions: list[Any] = field(default_factory=list)
    variables: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return "\n".join(f"0 = {equation}" for equation in self.equations)


def _operations(sympy: Any) -> dict[str, Callable[..., Any]]:
    same = "sqrt exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh erf erfc floor".split()
    return {name: getattr(sympy, name) for name in same} | {
        "add": operator.add,
        "sub": operator.sub,
        "mul": operator.mul,
        "div": operator.truediv,
        "pow": operator.pow,
        "neg": operator.neg,
        "log10": lambda x: sympy.log(x, 10),
        "lt": sympy.Lt,
        "le": sympy.Le,
        "eq": sympy.Eq,
        "and": sympy.And,
        "or": sympy.Or,
        "not": sympy.Not,
        "event": lambda condition: condition,
        "select": lambda condition, a, b: sympy.Piecewise((a, condition), (b, True)),
        "homotopy": lambda: sympy.Integer(1),
    }


def _declare(sympy: Any, model: ReducedModel, node: dict[str, Any], start: Any) -> Any:
    if node["op"] == "parameter":
        symbol = sympy.Symbol(node["name"])
        model.parameters[symbol] = None if node["free"] else start
        return symbol
    function = sympy.Function(node["name"])(model.t)
    (model.inputs if node["op"] == "input" else model.unknowns).append(function)
    if node.get("fixed"):
        model.initial_equations.append(function - (0 if start is None else start))
    elif start is not None:
        model.guesses[function] = start
    return function


def read_graph(text: str, t: Any) -> ReducedModel:
    sympy = require("sympy", "sympy")
    nodes = json.loads(text)
    names = {node.get("name") for node in nodes}
    model = ReducedModel(sympy.Symbol("time" if "t" in names else "t") if t is None else t)
    operations = _operations(sympy)
    statements = {"equation": model.equations, "initial_equation": model.initial_equations, "assert": model.conditions}
    values: list[Any] = []
    for node in nodes:
        op, operands = node["op"], [values[k] for k in node["operands"]]
        value = None
        if op in operations:
            value = operations[op](*operands)
        elif op in ("constant", "truth", "time"):
            value = model.t if op == "time" else (sympy.Rational if op == "constant" else sympy.S)(node["value"])
        elif op == "der":
            value = operands[0].diff(model.t, node["order"])
        elif op in ("parameter", "unknown", "input"):
            value = _declare(sympy, model, node, operands[0] if operands else None)
        elif op in statements:
            statements[op].append(operands[0])
        elif op == "output":
            model.variables[node["name"]] = operands[0]
        elif op != "differentiated":
            raise ModelError(f"SymPy has no form for the op 'dae.{op}' of the reduced model")
        values.append(value)
    model.variables = model.variables or {each.name: each for each in model.unknowns + model.inputs}
    return model

"""Models from SymPy's equations and from matrices."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import ModelError, require
from ._model import Model, loads
from ._options import Values, modelica_value
from ._printer import Printer, quote


def _residuals(sympy: Any, equations: Any, t: Any, at_start: list[Any]) -> Iterator[Any]:
    """Adds to `at_start` what the equations keep at zero if it is zero at first."""
    if hasattr(equations, "form_lagranges_equations"):
        yield from equations.form_lagranges_equations()
        # SymPy lists the holonomic constraints first, and differentiated. As written they do not drift.
        holonomic = list(equations._hol_coneqs)
        yield from holonomic + list(equations.coneqs)[len(holonomic) :]
    elif hasattr(equations, "kanes_equations"):
        rates = sympy.Matrix([*equations.q, *equations.u]).diff(t)
        rows = list(equations.mass_matrix_full * rates - equations.forcing_full)
        # The last rows are the constraints on the speeds, differentiated.
        count = equations._k_nh.rows
        yield from rows[: len(rows) - count]
        yield from equations._k_nh * equations.u + equations._f_nh if count else ()
        at_start += equations._f_h
    elif isinstance(equations, sympy.Equality):
        yield from _residuals(sympy, equations.lhs - equations.rhs, t, at_start)
    elif isinstance(equations, sympy.Expr) and not equations.is_Matrix:
        yield equations
    elif isinstance(equations, Iterable | sympy.MatrixBase) and not isinstance(equations, str | Mapping):
        for each in list(equations):
            yield from _residuals(sympy, each, t, at_start)
    else:
        raise ModelError(f"expected an equation or an expression that is zero, found {equations!r}")


def from_sympy(
    equations: Any,
    t: Any,
    *,
    parameters: Values | None = None,
    initial: Values | None = None,
    guesses: Values | None = None,
    inputs: Iterable[Any] = (),
    name: str = "Model",
    **options: Any,
) -> Model:
    """A model whose unknowns are the undefined functions of the time `t`.

    Args:
        equations: Instances of `Eq`, expressions that are zero, or lists and matrices of them. A `LagrangesMethod`
            stands for its equations with their multipliers and constraints, and a `KanesMethod` for its own.
        parameters: A value for each symbol. It may be an expression of the others.
        initial: Values that hold at the start, of unknowns, their derivatives or any expression.
        guesses: Values of unknowns at which the search for the initial point begins.
        inputs: The functions that a run is given, and that are no unknowns.
        options: As for `load`.
    """
    sympy = require("sympy", "sympy")

    def read(values: Values | None) -> dict[Any, Any]:
        return {key: sympy.sympify(value, strict=True) for key, value in (values or {}).items()}

    values, fixed, starts, inputs = read(parameters), read(initial), read(guesses), list(inputs)
    at_start: list[Any] = []
    residuals = [residual.doit() for residual in _residuals(sympy, equations, t, at_start)]
    whole = sympy.Tuple(*residuals, *at_start, *values.values(), *fixed.values(), *starts.values())
    functions = sorted(whole.atoms(sympy.core.function.AppliedUndef) | set(inputs), key=sympy.default_sort_key)
    keys = sympy.Tuple(*(key for key in fixed if isinstance(key, sympy.Expr)))
    if odd := [each for each in (*functions, *keys.atoms(sympy.core.function.AppliedUndef)) if each.args != (t,)]:
        raise ModelError(f"{odd[0]} is no function of {t} alone")
    if odd := [key for key in values if not isinstance(key, sympy.Symbol)]:
        raise ModelError(f"the parameter {odd[0]!r} is no symbol")
    if missing := sorted(map(str, whole.free_symbols - {t, *values})):
        hint = "; symbols of one name differ if their assumptions do" * any(str(key) in missing for key in values)
        raise ModelError(f"give values in `parameters` for {', '.join(missing)}{hint}")
    if odd := [key for key in starts if key not in functions] + [
        key for key in fixed if not isinstance(key, sympy.Expr)
    ]:
        raise ModelError(f"{odd[0]!r} is no unknown of the equations")

    show = Printer(sympy, t)
    lines = [f"model {quote(name)}"]
    lines += (f"  parameter Real {show(symbol)} = {show(value)};" for symbol, value in values.items())
    for function in functions:
        start = fixed.get(function, starts.get(function))
        attributes = "" if start is None else f"(start = {show(start)}, fixed = {modelica_value(function in fixed)})"
        lines.append(f"  {'input ' * (function in inputs)}Real {show(function)}{attributes};")
    lines.append("initial equation")
    lines += (f"  {show(key.doit())} = {show(value)};" for key, value in fixed.items() if key not in functions)
    lines += (f"  {show(residual)} = 0;" for residual in at_start)
    lines += ["equation", *(f"  {show(residual)} = 0;" for residual in residuals), f"end {quote(name)};\n"]
    return loads("\n".join(lines), **options)


def _entries(matrix: Any) -> tuple[tuple[int, ...], Iterable[tuple[int, int, Any]]]:
    places: tuple[Any, ...]
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        shape, places, values = sparse.shape, (sparse.row, sparse.col), sparse.data
    else:
        dense = np.asarray(matrix)
        shape, places = dense.shape, np.nonzero(np.atleast_1d(dense))
        values = np.atleast_1d(dense)[places]
    if len(shape) != 2 or np.iscomplexobj(values):
        raise ModelError("the coefficients must be real matrices")
    return shape, zip(places[0], places[1], values, strict=True)


def from_matrices(*coefficients: Any, start: ArrayLike | None = None, **options: Any) -> Model:
    """The model A0 x + A1 x' + A2 x'' + ... = f, with the unknowns x1, x2, ... and the inputs f1, f2, ....

    Args:
        coefficients: NumPy arrays, SciPy's sparse matrices or lists of rows, all of one shape.
        start: A guess for each unknown. Those that the equations leave free start there.
        options: As for `load`.
    """
    matrices = [_entries(matrix) for matrix in coefficients]
    if len({shape for shape, _ in matrices}) != 1:
        raise ModelError("expected one or more matrices of one shape")
    height, width = matrices[0][0]
    starts = np.zeros(width) if start is None else np.asarray(start, dtype=float)
    if starts.shape != (width,):
        raise ModelError(f"expected {width} start values")
    rows: list[list[str]] = [[] for _ in range(height)]
    for order, (_, entries) in enumerate(matrices):
        for i, j, value in entries:
            rows[i].append(f"({modelica_value(float(value))})*{'der(' * order}x{j + 1}{')' * order}")
    lines = ["model Coefficients"]
    lines += (f"  Real x{j}(start = {modelica_value(value)});" for j, value in enumerate(starts, 1))
    lines += (f"  input Real f{i + 1};" for i in range(height))
    lines += [
        "equation",
        *(f"  {' + '.join(row) or 0} = f{i};" for i, row in enumerate(rows, 1)),
        "end Coefficients;\n",
    ]
    return loads("\n".join(lines), **options)

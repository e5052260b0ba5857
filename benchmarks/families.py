"""Flat Modelica models of any size."""

import math
from collections.abc import Iterator


def cascade(n: int) -> Iterator[str]:
    """n first-order lags in a row: an ODE, the floor for every other family."""
    yield from (f"Real x{k}(start = 0, fixed = true);" for k in range(1, n + 1))
    yield "equation"
    yield from (f"der(x{k})/{n} = {f'x{k - 1}' if k > 1 else 1} - x{k};" for k in range(1, n + 1))
    yield "annotation(experiment(StopTime = 2));"


def chain(n: int) -> Iterator[str]:
    """A rope of n point masses in Cartesian coordinates: 5n equations of index 3."""
    yield f"parameter Real link = 1/{n}, g = 9.81;"
    for k in range(1, n + 1):
        x, y = k / n * math.sin(0.3), -k / n * math.cos(0.3)
        yield f"Real x{k}(start = {x!r}, fixed = true), y{k}(start = {y!r}), u{k}(start = 0, fixed = true), v{k}, f{k};"
    yield "equation"
    for k in range(1, n + 1):
        span = {q: f"({q}{k} - {q}{k - 1})" if k > 1 else f"{q}1" for q in "xy"}
        for q, speed, weight in (("x", "u", ""), ("y", "v", " - g")):
            below = f" + f{k + 1}*({q}{k + 1} - {q}{k})" if k < n else ""
            yield f"der({q}{k}) = {speed}{k};"
            yield f"der({speed}{k}) = -f{k}*{span[q]}{below}{weight};"
        yield f"{span['x']}^2 + {span['y']}^2 = link^2;"
    yield "annotation(experiment(StopTime = 1));"


def butterworth(n: int) -> Iterator[str]:
    """Oki's filter (7.33) for even K = n: 2n + 4 linear equations, one dependence through all."""
    odd, even = range(1, n, 2), range(2, n + 1, 2)
    yield "parameter Real R = 3.141592653589793;"
    for k in range(1, n + 1):
        yield f"parameter Real {'LC'[k % 2]}{k} = {2 * math.sin((2 * k - 1) * math.pi / (2 * n))!r};"
    for k in range(n + 2):
        at_rest = "(start = 0, fixed = true)"
        yield f"Real i{k}{at_rest if k in even else ''}, v{k}{at_rest if k in odd[1:] else ''};"
    yield "equation"
    yield from (f"-i{k - 1} + i{k} + i{k + 1} = 0;" for k in odd)
    yield "-i0 + " + " + ".join(f"i{k}" for k in range(1, n + 2, 2)) + " = 0;"
    yield " + ".join(f"v{k}" for k in (0, *even, n + 1)) + " = 0;"
    yield from (f"-v{k - 1} + v{k} + v{k + 1} = 0;" for k in even)
    yield "v0 = sin(time);"
    yield from (f"-i{k} + C{k}*der(v{k}) = 0;" for k in odd)
    yield from (f"L{k}*der(i{k}) - v{k} = 0;" for k in even)
    yield f"R*i{n + 1} - v{n + 1} = 0;"
    yield "annotation(experiment(StopTime = 10));"


def amplifier(n: int) -> Iterator[str]:
    """n transistor stages: 3n + 2 nonlinear equations with n + 1 separate dependences."""
    yield "parameter Real supply = 6, R = 9000, C = 1e-6;"
    yield f"Real c0(start = 0), b{n + 1}(start = 0, fixed = true);"
    for k in range(1, n + 1):
        yield f"Real b{k}(start = 3, fixed = true), e{k}(start = 3, fixed = true), c{k}(start = 6);"
    yield "equation"
    yield "C*(der(b1) - der(c0)) = (c0 - 0.1*sin(628.3185307179586*time))/1000;"
    for k in range(1, n + 1):
        diode = f"1e-6*(exp((b{k} - e{k})/0.026) - 1)"
        yield f"C*(der(c{k - 1}) - der(b{k})) = (2*b{k} - supply)/R + 0.01*{diode};"
        yield f"2*C*der(e{k}) = {diode} - e{k}/R;"
        yield f"C*(der(b{k + 1}) - der(c{k})) = (c{k} - supply)/R + 0.99*{diode};"
    yield f"C*(der(c{n}) - der(b{n + 1})) = b{n + 1}/R;"
    yield "annotation(experiment(StopTime = 0.02));"


def rope(n: int) -> Iterator[str]:
    """The chain, written with arrays and a loop."""
    yield f"parameter Integer n = {n};"
    yield "parameter Real link = 1/n, g = 9.81;"
    yield "Real x[n](start = {k*link*sin(0.3) for k in 1:n}, each fixed = true);"
    yield "Real y[n](start = {-k*link*cos(0.3) for k in 1:n});"
    yield "Real u[n](each start = 0, each fixed = true), v[n], f[n];"
    yield "equation"
    yield "der(x) = u;"
    yield "der(y) = v;"
    yield "for k in 1:n loop"
    span = {q: f"({q}[k] - (if k > 1 then {q}[k - 1] else 0))" for q in "xy"}
    for q, speed, weight in (("x", "u", ""), ("y", "v", " - g")):
        yield f"der({speed}[k]) = -f[k]*{span[q]} + (if k < n then f[k + 1]*({q}[k + 1] - {q}[k]) else 0){weight};"
    yield f"{span['x']}^2 + {span['y']}^2 = link^2;"
    yield "end for;"
    yield "annotation(experiment(StopTime = 1));"


def heat(n: int) -> Iterator[str]:
    """A cube of n^3 cells with a cubic loss, heated on one face: an ODE whose LU factors fill in."""
    yield f"parameter Integer n = {n};"
    yield "parameter Real rate = (n + 1)^2/100;"
    yield "Real T[n, n, n](each start = 0, each fixed = true);"
    yield "equation"
    yield "for i in 1:n, j in 1:n, k in 1:n loop"
    yield "der(T[i, j, k]) = -T[i, j, k]^3 + rate*(-6*T[i, j, k]"
    yield "+ (if i > 1 then T[i - 1, j, k] else 1) + (if i < n then T[i + 1, j, k] else 0)"
    yield "+ (if j > 1 then T[i, j - 1, k] else 0) + (if j < n then T[i, j + 1, k] else 0)"
    yield "+ (if k > 1 then T[i, j, k - 1] else 0) + (if k < n then T[i, j, k + 1] else 0));"
    yield "end for;"
    yield "annotation(experiment(StopTime = 10));"


FAMILIES = {family.__name__: family for family in (cascade, chain, butterworth, amplifier, rope, heat)}

# The equations that each family has for one unit of its size.
EQUATIONS = {"cascade": 1, "chain": 5, "butterworth": 2, "amplifier": 3, "rope": 5}


def size_for(family: str, equations: int) -> int:
    """The even size that has about so many equations."""
    return round(equations ** (1 / 3)) if family == "heat" else equations // EQUATIONS[family] // 2 * 2


def count(family: str, size: int) -> int:
    """About how many equations that size has."""
    return size**3 if family == "heat" else size * EQUATIONS[family]


def model(family: str, size: int) -> str:
    return "\n".join(["model M", *FAMILIES[family](size), "end M;\n"])

"""Runs a model in CasADi or Rumoca, and prints the result as JSON."""

import json
import re
import shutil
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

NAME = r"'[^']*'|[A-Za-z_]\w*"


def split_outside_parentheses(text: str) -> list[str]:
    parts, depth = [""], 0
    for piece in re.findall(r"'[^']*'|.", text, re.S):
        depth += (piece == "(") - (piece == ")")
        if piece == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


@dataclass
class Symbolic:
    """A first-order model without conditions, as CasADi expressions."""

    time: Any
    values: dict[str, Any] = field(default_factory=dict)
    unknowns: list[str] = field(default_factory=list)
    rates: dict[str, Any] = field(default_factory=dict)
    starts: dict[str, float] = field(default_factory=dict)
    fixed: set[str] = field(default_factory=set)
    residuals: list[Any] = field(default_factory=list)


def read(path: Path) -> Symbolic:
    import casadi

    model = Symbolic(casadi.SX.sym("t"))
    functions = {name: getattr(casadi, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "atan", "tanh")}

    def rate(name: str) -> Any:
        return model.rates.setdefault(name, casadi.SX.sym("rate"))

    def translate(match: re.Match[str]) -> str:
        if match[1]:
            return f"rate({match[1]!r})"
        return f"values[{match[0]!r}]" if match[0] in model.values else match[0]

    def evaluate(text: str) -> Any:
        code = re.sub(rf"der\(({NAME})\)|(?<![\w.])(?:{NAME})", translate, text).replace("^", "**")
        return eval(f"({code})", {**functions, "rate": rate, "values": model.values, "time": model.time})

    text = re.sub(r'//.*|"[^"]*"|^model \w+', "", path.read_text(), flags=re.M)
    # What a reduced model adds for its assertions.
    text = re.sub(
        r"^initial equation.*?(?=^equation)|parameter Real '[^']*'\(fixed = false\);", "", text, flags=re.M | re.S
    )
    for statement in map(str.strip, text.split(";")):
        statement = re.sub(r"^equation\b", "", statement).strip()
        if declaration := re.match(r"(parameter |constant )?Real (.*)", statement, re.S):
            for item in map(str.strip, split_outside_parentheses(declaration[2])):
                name = re.findall(NAME, item)[0]
                if declaration[1]:
                    model.values[name] = evaluate(item.split("=", 1)[1])
                    continue
                model.values[name] = casadi.SX.sym("x")
                model.unknowns.append(name)
                start = re.search(r"start *= *([^,]*)[,)]", item)
                model.starts[name] = float(evaluate(start[1])) if start else 0.0
                if re.search("fixed *= *true", item):
                    model.fixed.add(name)
        elif statement and not re.match(r"annotation|assert|end ", statement):
            left, right = statement.split("=")
            model.residuals.append(evaluate(left) - evaluate(right))
    return model


def casadi_run(path: Path, stop: float, tolerance: float) -> dict[str, Any]:
    import casadi

    began = time.perf_counter()
    model = read(path)
    states = [name for name in model.unknowns if name in model.rates]
    others = [name for name in model.unknowns if name not in model.rates]
    dae = {
        "x_impl": casadi.vcat([model.values[name] for name in states]),
        "dx_impl": casadi.vcat([model.rates[name] for name in states]),
        "alg": casadi.vcat(model.residuals),
        "t": model.time,
    }
    if others:
        dae["z"] = casadi.vcat([model.values[name] for name in others])
    before = time.perf_counter()
    reduced, _ = casadi.dae_reduce_index(dae)
    if stop == 0:
        return {"seconds": time.perf_counter() - before}
    explicit, to_original, _ = casadi.dae_map_semi_expl(dae, reduced)
    strength = {"x_impl": casadi.DM([-1 if name in model.fixed else 0 for name in states])}
    quiet = {"print_time": False, "ipopt.print_level": 0, "ipopt.sb": "yes", "error_on_fail": True}
    guesses = {"x_impl": [model.starts[name] for name in states], "z": [model.starts[name] for name in others]}
    start = casadi.dae_init_gen(dae, reduced, "ipopt", strength, quiet)(
        **{key: value for key, value in guesses.items() if value}
    )
    grid = [stop * k / 500 for k in range(1, 501)]
    solver = casadi.integrator(
        "solver", "idas", explicit, 0, grid, {"reltol": tolerance, "abstol": tolerance, "max_num_steps": 10**6}
    )
    result = solver(**start)
    final = to_original(xf=result["xf"][:, -1], zf=result["zf"][:, -1])["x_impl"].nonzeros()
    return {"seconds": time.perf_counter() - began, "values": dict(zip(states, final, strict=True))}


def casadi_code(path: Path, output: Path) -> None:
    """One C function, `both`, for the residual and its Jacobian."""
    import casadi

    model = read(path)
    x = casadi.vcat([model.values[name] for name in model.unknowns] + list(model.rates.values()))
    residual = casadi.vcat(model.residuals)
    generator = casadi.CodeGenerator(output.name)
    generator.add(casadi.Function("both", [model.time, x], [residual, casadi.jacobian(residual, x)], {"cse": True}))
    generator.generate(f"{output.parent}/")


def rumoca_run(path: Path, stop: float, tolerance: float) -> dict[str, Any]:
    import rumoca

    began = time.perf_counter()
    name = re.findall(r"^model (\w+)", path.read_text(), re.M)[0]
    # Rumoca reads the other files in a model's folder too.
    with tempfile.TemporaryDirectory() as folder:
        model = rumoca.Session().load(str(shutil.copy(path, folder)), model=name)
    result = model.simulate(t=(0, stop), dt=stop / 500, config=rumoca.SimConfig(rtol=tolerance, atol=tolerance))
    return {"seconds": time.perf_counter() - began, "values": {key: float(result[key][-1]) for key in result.names}}


def rumoca_library(root: Path, name: str, stop: float) -> dict[str, Any]:
    import rumoca

    began = time.perf_counter()
    session = rumoca.Session([str(root)])
    model = session.loads(f"model Run extends {name}; end Run;", model="Run")
    model.simulate(t=(0, stop), dt=stop / 500, config=rumoca.SimConfig(rtol=1e-6, atol=1e-6))
    return {"seconds": time.perf_counter() - began}


if __name__ == "__main__":
    if sys.argv[1] == "code":
        casadi_code(Path(sys.argv[2]), Path(sys.argv[3]))
    elif sys.argv[1] == "library":
        print(json.dumps(rumoca_library(Path(sys.argv[2]), sys.argv[3], float(sys.argv[4]))))
    else:
        peer = {"casadi": casadi_run, "rumoca": rumoca_run}[sys.argv[1]]
        print(json.dumps(peer(Path(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]))))

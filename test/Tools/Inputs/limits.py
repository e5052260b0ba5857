"""Each model is past a limit, and must be refused within caps on memory and time."""

import pathlib
import resource
import subprocess
import sys

CASES = [
    ("Real x = " + "(" * 10**5 + "1" + ")" * 10**5 + ";", [], "nested more than"),
    ("Real x = y" + "[1]" * 10**5 + ";", [], "nested more than"),
    ("Real x; equation " + "if time > 0 then " * 10**5, [], "nested more than"),
    ("Real x[3000000];", [], "a size must be from 0 to"),
    ("Real x[2000, 2000, 2000];", [], "scalars at most"),
    ("parameter Integer n = 1900000; Real a[n], b[n], c[n], d[n], e[n], f[n];", [], "scalars at most"),
    ("Real x; equation for i in 1:100000, j in 1:100000 loop x = i*j; end for;", [], "more than 20000000 steps"),
    ("Real A[300, 300] = fill(time, 300, 300), s = sum(A*A);", [], "more than 20000000 steps"),
    (
        "model A0 Real x = 1; end A0;"
        + "".join(f"model A{k + 1} A{k} a, b; end A{k + 1};" for k in range(40))
        + "A40 a;",
        [],
        "1200000 elements at most",
    ),
    ("Real x = sum(fill(1, 2000, 2000));", [], "elements at most"),
    ("Real x = sum(identity(1000000));", [], "error: "),
    ("Real x = sum(outerProduct(1:100000, 1:100000));", [], "more than 20000000 steps"),
    (
        "Real x = " + "der(" * 90 + "sum(sin(k*time)/(k + time) for k in 1:50)" + ")" * 90 + ";",
        [],
        "the limit of 2000000 operations",
    ),
    (
        "Real x[91]; equation x[1] = sum(sin(k*time)/(k + time) for k in 1:50);"
        "for k in 1:90 loop x[k + 1] = der(x[k]); end for;",
        [],
        "the limit of 2000000 operations",
    ),
    ("Real x = " + "der(" * 150 + "y" + ")" * 150 + ", y = sin(time);", [], "the limit is 100"),
    ("Real x = " + "der(" * 150 + "exp(sin(time))" + ")" * 150 + ";", [], "the limit is 100"),
    ("function f input Real u; output Real y = f(u) + f(u); end f; Real x = f(time);", [], "nested more than 200 deep"),
    (
        "function f input Real u; input Integer n; "
        "output Real y = if n == 0 then u else f(u, n - 1) + f(u, n - 1); end f;"
        "Real x = f(time, 60);",
        [],
        "takes more than",
    ),
    ("function f output Real y; algorithm while true loop end while; end f; Real x = f();", [], "has not ended"),
    (
        "function f input Real a; output Real b = a; algorithm while true loop b := b + 1; end while; end f;"
        "Real x = f(0);",
        [],
        "has not ended",
    ),
    ("Real x = time;", ["--interval", "1e-12"], "rows"),
]


def chain(size, factor="1", more=""):
    return (
        f"Real x[{size}]; equation der(x[1]) = -({factor})*x[1]; {more}"
        f"for k in 2:{size} loop der(x[k]) = x[k - 1] - k*x[k]; end for;"
    )


HIDDEN = """Real x, y, w[2000]; equation der(x) = y; x - sin(time) + y*(der(x) - y) = 0; der(w) = -w;"""
# Each with its command and its exit code.
OTHERS = [
    (chain(151), "analyze --with pencil", 0, "limited to 150 unknowns"),
    (chain(201), "analyze --with determinant", 0, "minors are limited to 200"),
    ("parameter Real a;" + chain(17, "a"), "analyze --with determinant", 0, "degree is limited to 16"),
    (chain(161, "1 + time"), "analyze --with strangeness", 0, "array of 160 rows"),
    (chain(201, "1 + time"), "reduce --method full-system", 1, "200"),
    (chain(200, more="x[1] = exp(-time);"), "reduce", 1, "linear model of up to 200"),
    (HIDDEN, "simulate", 3, "model of over 2000"),
]


def cap(memory=3 * 2**30):
    resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


path = pathlib.Path(sys.argv[1])
for body, flags, message in CASES:
    path.write_text(f"model M {body} end M;")
    done = subprocess.run(["daec", "simulate", path, *flags], capture_output=True, text=True, preexec_fn=cap)
    if done.returncode not in (1, 2) or message not in done.stderr:
        sys.exit(f"{body[:60]}: exit {done.returncode}: {done.stderr[:300]}")

for body, command, code, message in OTHERS:
    path.write_text(f"model M {body} end M;")
    done = subprocess.run(["daec", *command.split(), path], capture_output=True, text=True, preexec_fn=cap)
    if done.returncode != code or message not in done.stdout + done.stderr:
        sys.exit(f"{command}: exit {done.returncode}: {done.stderr[:300]}")

# Within all limits, but not within this memory.
result = path.with_suffix("") / "result.csv"
result.parent.mkdir(exist_ok=True)
result.write_text("kept")
path.write_text("model M Real x[1900000], y[1900000]; equation der(x) = -sin(y); der(y) = x; end M;")
command = ["daec", "simulate", path, "--loops", "expand", "-o", result]
done = subprocess.run(command, capture_output=True, text=True, preexec_fn=lambda: cap(2**29))
assert done.returncode == 1 and "not enough memory" in done.stderr, done.stderr[:300]
assert result.read_text() == "kept" and list(result.parent.iterdir()) == [result]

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


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


path = pathlib.Path(sys.argv[1])
for body, flags, message in CASES:
    path.write_text(f"model M {body} end M;")
    done = subprocess.run(["daec", "simulate", path, *flags], capture_output=True, text=True, preexec_fn=cap)
    if done.returncode not in (1, 2) or message not in done.stderr:
        sys.exit(f"{body[:60]}: exit {done.returncode}: {done.stderr[:300]}")

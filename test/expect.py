"""Compares the CSV on standard input with closed forms.

    expect.py TOLERANCE 'x = exp(-time)' '1 = x**2 + y**2' '@2: y = 0.5'

An equation holds in every row, or with `@T:` in the last row at time T.
"""

import csv
import math
import sys

tolerance = float(sys.argv[1])
rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(sys.stdin)]
if not rows:
    sys.exit("no rows")
for claim in sys.argv[2:]:
    selected, equation = rows, claim
    if claim.startswith("@"):
        instant, equation = claim[1:].split(":", 1)
        selected = [row for row in rows if math.isclose(row["time"], float(instant), abs_tol=1e-9)][-1:]
    if not selected:
        sys.exit(f"{claim}: no row at that time")
    for row in selected:
        left, right = (eval(side.strip(), vars(math).copy(), row) for side in equation.split(" = ", 1))
        if not abs(left - right) <= tolerance * (1 + abs(right)):
            sys.exit(f"{claim}: {left} against {right} at time {row['time']}")

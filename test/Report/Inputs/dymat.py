"""Reads a model's .mat file with DyMat, and compares it with the CSV.

dymat.py MODEL
"""

import csv
import subprocess
import sys

import DyMat
import numpy

for result in ("result.mat", "result.csv"):
    subprocess.run(["daec", "simulate", sys.argv[1], "-o", result], check=True)
matrices = DyMat.DyMatFile("result.mat")
with open("result.csv") as file:
    rows = list(csv.DictReader(file))
times, *columns = ([float(row[name]) for row in rows] for name in rows[0])
assert sorted(matrices.names()) == sorted(list(rows[0])[1:]) and columns
for name, column in zip(list(rows[0])[1:], columns, strict=True):
    # A constant has a value at each end of the run.
    is_constant = matrices.block(name) == 1
    numpy.testing.assert_array_equal(matrices[name], [column[0], column[-1]] if is_constant else column)
    numpy.testing.assert_array_equal(matrices.abscissa(name)[0], [times[0], times[-1]] if is_constant else times)

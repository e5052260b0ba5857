"""Writes the results of Decay.mo, in the present folder, to awkward places."""

import csv
import resource
import struct
import subprocess
from pathlib import Path

RUN = ["daec", "simulate", "Decay.mo"]


def run(*arguments, **options):
    return subprocess.run([*RUN, *arguments], stderr=subprocess.PIPE, text=True, timeout=60, **options)


Path("a%20b").mkdir()
for path in (Path("a%20b/x.csv"), Path("x" * 250 + ".csv")):
    assert run("-o", path).returncode == 0 and path.read_text().startswith('"time"')

private = Path("private.csv")
private.touch(0o600)
run("-o", private, check=True)
assert private.stat().st_mode & 0o777 == 0o600

Path("log").write_text("first\n")
with open("log", "a") as log:
    run("-o", "/dev/stdout", stdout=log, check=True)
assert Path("log").read_text().startswith('first\n"time"')

with subprocess.Popen(
    [*RUN, "--interval", "1e-6", "--plot", "p.svg", "-o", "/dev/stdout"], stdout=subprocess.PIPE
) as child:
    child.stdout.readline()
    child.stdout.close()
assert child.returncode == 2

before = private.read_text()
limited = run("-o", private, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
assert limited.returncode == 2 and "too large" in limited.stderr and private.read_text() == before

# The last run would fail, and say so.
Path("many.csv").write_text("k\n" + "1\n" * 2000 + "-1e9\n")
full = run("--sweep", "many.csv", "-o", "/dev/full")
assert full.returncode == 2 and "No space" in full.stderr and "in run" not in full.stderr
assert not list(Path().rglob("*.tmp"))


def read_matrices(data):
    """Each as a list of its columns."""
    while data:
        kind, height, width, _, length = struct.unpack_from("<5i", data)
        name, data = data[20 : 19 + length].decode(), data[20 + length :]
        column = struct.Struct(f"<{height}{ {0: 'd', 20: 'i', 51: 's'}[kind] }")
        yield name, list(column.iter_unpack(data[: column.size * width]))
        data = data[column.size * width :]


run("-o", "result.mat", check=True)
matrices = dict(read_matrices(Path("result.mat").read_bytes()))
rows = list(csv.DictReader(before.splitlines()))
assert [name.decode().strip() for [name] in matrices["name"]] == list(rows[0])
for name, (block, place, _, _) in zip(rows[0], matrices["dataInfo"], strict=True):
    columns = matrices["data_1"][:1] * len(rows) if block == 1 else matrices["data_2"]
    values = [column[abs(place) - 1] * (1 if place > 0 else -1) for column in columns]
    assert values == [float(row[name]) for row in rows], name
assert [text.decode().strip() for [text] in matrices["description"][:3]] == ["Time [s]", "What is left [kg]", ""]
# `two` is a constant, and `minus` shares the numbers of `x`.
assert len(matrices["data_2"][0]) == len(rows[0]) - 2

import re
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        # m*g*a, and m*g*(1 + 4*a**2) at the bottom.
        ("mechanism", r"multiplier is 16\.6\d+\.\nThe energy stays at 1\.9620 to within \de-0[7-9]"),
        ("fit", r"k = 4\.00, d = 0\.30, x\.start = 1\.00"),
        ("monte_carlo", r"1000 runs: x\(5\) = "),
    ],
)
def test_example(root, tmp_path, name, expected):
    printed = subprocess.check_output([sys.executable, root / f"examples/python/{name}.py"], cwd=tmp_path, text=True)
    assert re.search(expected, printed), printed


def test_the_manual(root, tmp_path, monkeypatch):
    """Its blocks form one script, but for the last, which needs a cluster."""
    (tmp_path / "examples").symlink_to(root / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", (root / "docs/guide/python.md").read_text(), re.M | re.S)
    assert len(blocks) > 5
    exec("\n".join(blocks[:-1]), {})


def test_the_command_writes_an_fmu(root, tmp_path):
    subprocess.check_call(
        [sys.executable, "-m", "daec", "emit", root / "examples/Pendulum.mo", "-o", tmp_path / "p.fmu"]
    )
    assert (tmp_path / "p.fmu").read_bytes().startswith(b"PK")

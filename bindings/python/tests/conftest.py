from pathlib import Path

import pytest

import daec


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[3]


@pytest.fixture
def build():
    return lambda body, **options: daec.loads(f"model M\n{body}\nend M;", **options)


@pytest.fixture
def lag(build):
    return build("parameter Real k = 2; Real x(start = 1, fixed = true), y = 3*x; equation der(x) = -k*x;")

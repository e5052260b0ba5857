"""Solves Heat.mo with SciPy's RK45 at 1e-6. Prints the processor time, and then the final values."""

import sys
import time

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp


def main() -> None:
    n = int(sys.argv[1])
    began = time.process_time()
    rate = (n + 1) ** 2 / 100
    line = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(n, n))
    laplacian = (rate * sparse.kronsum(sparse.kronsum(line, line), line)).tocsr()
    source = np.zeros(n**3)
    source[: n * n] = rate
    solution = solve_ivp(
        lambda _, y: laplacian @ y + source - y * y * y, (0, 10), np.zeros(n**3), rtol=1e-6, atol=1e-6, t_eval=[10]
    )
    print(time.process_time() - began, *solution.y[:, 0].tolist())


if __name__ == "__main__":
    main()

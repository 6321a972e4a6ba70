"""A million Monte Carlo trials of eight inputs, beside MetroloPy and beside the bare draws."""

import math
import timeit

import metrolopy
import numpy as np

from config.pretest import parse_budget
from processing.uncertainty.pretest.propagation import propagate

TRIALS = 1_000_000
NORMAL = {"p": (400, 4), "Cd": (0.64, 0.01), "H": (0.06, 0.0005), "cg": (1.47, 0.005)}
RECTANGULAR = {"A": (0.00112, 1e-5), "air": (1.2, 0.02), "rho": (998.6, 0.3), "B": (0.6, 0.001)}


def product() -> tuple[float, float]:
    lines = [f"{name} = {{ value = {x}, u = {u} }}" for name, (x, u) in NORMAL.items()]
    lines += [
        f'{name} = {{ value = {x}, distribution = "rectangular", half_width = {a} }}'
        for name, (x, a) in RECTANGULAR.items()
    ]
    equation = 'y = "p*Cd*A*sqrt(2*p/air) / (rho*9.80665*H**2*cg/8*B)"'
    budget = parse_budget("\n".join(["[inputs]", *lines, "[outputs]", equation]), "benchmark")
    return propagate(budget, TRIALS).outputs["y"].monte_carlo.interval95


def peer() -> tuple[float, float]:
    p, cd, height, speed = (metrolopy.gummy(x, u) for x, u in NORMAL.values())
    area, air, rho, width = (
        metrolopy.gummy(metrolopy.UniformDist(center=x, half_width=a))
        for x, a in RECTANGULAR.values()
    )
    y = (
        p
        * cd
        * area
        * metrolopy.sqrt(2 * p / air)
        / (rho * 9.80665 * height**2 * speed / 8 * width)
    )
    y.p, y.cimethod = 0.95, "symmetric"
    y.sim(TRIALS)
    _ = y.xsim, y.usim
    return tuple(y.cisim)


def draws() -> None:
    random = np.random.default_rng(0)
    for x, u in NORMAL.values():
        random.normal(x, u, TRIALS)
    for x, a in RECTANGULAR.values():
        random.uniform(x - a, x + a, TRIALS)


if __name__ == "__main__":
    assert all(math.isclose(a, b, rel_tol=1e-3) for a, b in zip(product(), peer(), strict=True))
    ours, theirs, bare = (min(timeit.repeat(f, number=1, repeat=9)) for f in (product, peer, draws))
    print(f"tankdaq {ours:.3f} s, MetroloPy {theirs:.3f} s, NumPy's draws alone {bare:.3f} s")
    print(f"{theirs / ours:.2f} times as fast as MetroloPy")

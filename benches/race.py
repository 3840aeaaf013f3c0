"""Races causalmarch against the solvers that pip installs, and draws error against time.

    pip install ./crates/python eikonalfm scikit-fmm pykonal matplotlib
    python benches/race.py docs/images/race.png

The speed is 1 + 2 x0 on the unit square or cube, with a source at the centre, so the exact
times are known. A time runs from arrays to times, and is the least of three runs.
"""

import sys
import time
from collections.abc import Callable
from timeit import timeit
from typing import Any, Literal

import eikonalfm  # type: ignore[import-untyped]
import numpy as np
import pykonal  # type: ignore[import-untyped, import-not-found, unused-ignore]
import skfmm  # type: ignore[import-untyped]
from matplotlib.figure import Figure
from numpy.typing import NDArray

import causalmarch

Array = NDArray[np.float64]
Solver = Callable[[Array, float], Any]

SIDES = {2: [65, 257, 1025, 2049], 3: [21, 41, 81, 121]}


def centre(speed: Array) -> tuple[int, ...]:
    return tuple(length // 2 for length in speed.shape)


def ours(scheme: Literal["midpoint", "second-order"]) -> Solver:
    def solve(speed: Array, h: float) -> Any:
        return causalmarch.solve(
            speed, sources=[(0.5,) * speed.ndim], spacing=h, scheme=scheme
        ).times

    return solve


def eikonalfm_plain(speed: Array, h: float) -> Any:
    return eikonalfm.fast_marching(speed, centre(speed), (h,) * speed.ndim, 1)


def eikonalfm_factored(speed: Array, h: float) -> Any:
    spacing = (h,) * speed.ndim
    factor = eikonalfm.factored_fast_marching(speed, centre(speed), spacing, 2)
    return factor * eikonalfm.distance(speed.shape, spacing, centre(speed), indexing="ij")


def scikit_fmm(speed: Array, h: float) -> Any:
    level_set = np.ones_like(speed)
    level_set[centre(speed)] = 0
    return skfmm.travel_time(level_set, speed, dx=h)


def pykonal_plain(speed: Array, h: float) -> Any:
    volume, source = np.atleast_3d(speed), (*centre(speed), 0)[:3]
    solver = pykonal.EikonalSolver(coord_sys="cartesian")
    solver.velocity.min_coords = 0, 0, 0
    solver.velocity.node_intervals = h, h, h
    solver.velocity.npts = volume.shape
    solver.velocity.values = volume
    solver.traveltime.values[source] = 0
    solver.unknown[source] = False
    solver.trial.push(*source)
    solver.solve()
    return solver.traveltime.values.reshape(speed.shape)


SOLVERS: dict[str, tuple[Solver, str]] = {
    "causalmarch, midpoint": (ours("midpoint"), "C3o-"),
    "causalmarch, second-order": (ours("second-order"), "C3s--"),
    "eikonalfm, order 1": (eikonalfm_plain, "C0o-"),
    "eikonalfm, factored order 2": (eikonalfm_factored, "C0s--"),
    "scikit-fmm, order 2": (scikit_fmm, "C2s--"),
    "pykonal": (pykonal_plain, "C7s--"),
}


def measure(solver: Solver, side: int, dimension: int) -> tuple[float, float]:
    """Seconds and mean error."""
    x = np.array(np.meshgrid(*[np.linspace(0, 1, side)] * dimension, indexing="ij"))
    speed = 1 + 2 * x[0]
    exact = np.arccosh(1 + ((x - 0.5) ** 2).sum(0) / speed) / 2
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        times = solver(speed, 1 / (side - 1))
        seconds.append(time.perf_counter() - start)
    return min(seconds), float(np.abs(times - exact).mean())


def reuse() -> None:
    """Prints the time of a small solve with a solver that is kept, beside eikonalfm's."""
    speed = 1 + 2 * np.linspace(0, 1, 64)[:, None] * np.ones(64)
    solver = causalmarch.Solver(speed)
    calls = [lambda: solver.solve([(32, 32)]).times, lambda: eikonalfm_plain(speed, 1.0)]
    runs = [[timeit(call, number=50) / 50 for call in calls] for _ in range(21)]
    own, peer = 1e6 * np.median(runs, axis=0)
    print(f"\n64^2 with a reused solver: {own:.0f} µs, and eikonalfm {peer:.0f} µs")


def main(picture: str) -> None:
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    print("| grid | solver | ns a node | mean error |\n|---|---|---|---|")
    for dimension, sides in SIDES.items():
        axes = figure.add_subplot(1, 2, dimension - 1)
        for name, (solver, style) in SOLVERS.items():
            seconds, errors = zip(
                *(measure(solver, side, dimension) for side in sides), strict=True
            )
            axes.loglog(seconds, errors, style, label=name if dimension == 2 else None)
            pace = 1e9 * seconds[-1] / sides[-1] ** dimension
            print(
                f"| {sides[-1]}^{dimension} | {name} | {pace:.0f} | {errors[-1]:.1e} |", flush=True
            )
        axes.set_title(f"{dimension}D, {sides[0]} to {sides[-1]} nodes a side")
        axes.set(xlabel="seconds", ylabel="mean error")
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(picture, dpi=100)
    reuse()


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "race.png")

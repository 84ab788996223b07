"""Times the Python package: against NumPy for one point, and against the Rust library for large workloads."""

import statistics
import time
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np

import baselines
import hertzian as hz
import large

FREQUENCY = 299_792_458.0
CARTESIAN = ["E_x", "E_y", "E_z", "H_x", "H_y", "H_z"]
TURNS = 11


def one_point() -> None:
    point, positions, moments = np.array([1.0, 2, 3]), np.zeros((1, 3)), np.array([[0, 0, 1j]])
    solution = hz.Antenna(hz.Dipoles(positions, moments)).excite(FREQUENCY)
    calls: dict[str, Callable[[], Any]] = {
        "NumPy": lambda: baselines.direct_sum(point, positions, moments),
        "`fields`": lambda: solution.fields(point),
        "`probe`": lambda: solution.probe(point),
        "`evaluate`": lambda: solution.evaluate("E_rms", x=1, y=2, z=3),
        "`Dipoles`, `Antenna`, `excite` and `fields`": lambda: (
            hz.Antenna(hz.Dipoles(positions, moments)).excite(FREQUENCY).fields(point)
        ),
    }
    np.testing.assert_allclose(calls["`fields`"](), calls["NumPy"](), rtol=1e-6, atol=1e-12)
    turns = [[timeit.timeit(call, number=1000) * 1e3 for call in calls.values()] for _ in range(TURNS)]
    medians = np.median(turns, axis=0)
    print("\n| One dipole at one point | µs | Times as fast as NumPy |\n|---|---|---|")
    for name, microseconds in zip(calls, medians, strict=True):
        print(f"| {name} | {microseconds:.3g} | {medians[0] / microseconds:.2g} |", flush=True)


def large_calls(in_rust: Callable[[str], float]) -> None:
    """Times each workload as `hertzian bench` does: repeatedly, from the sources to the whole result.

    `in_rust` runs that command for a workload's name, and returns the time in seconds.
    """
    plane, listed = np.linspace(-10, 10, 2048), large.STANDARD["list"]()
    workloads: dict[str, tuple[large.Sources, list[str], dict[str, Any]]] = {
        "single": (([0, 0, 0], [0, 0, 1]), ["E_r", "E_theta", "H_phi"], dict.fromkeys("xyz", np.linspace(-4, 4, 256))),
        "dense": (baselines.panel(), CARTESIAN, {"x": plane, "y": plane, "z": 1}),
        "volume": (listed.sources, CARTESIAN, dict.fromkeys("xyz", np.linspace(-6, 6, 128))),
        "list": (listed.sources, CARTESIAN, {"points": listed.grid}),
    }
    print("\n| Workload | Python, s | Rust, s | Ratio | Its quartiles |\n|---|---|---|---|---|")
    for name, (sources, quantities, where) in workloads.items():
        pairs = [(in_python(sources, quantities, where), in_rust(name)) for _ in range(TURNS)]
        python, rust = map(statistics.median, zip(*pairs, strict=True))
        low, ratio, high = statistics.quantiles(ours / theirs for ours, theirs in pairs)
        print(f"| `{name}` | {python:.3g} | {rust:.3g} | {ratio:.2f} | {low:.2f} to {high:.2f} |", flush=True)


def in_python(sources: large.Sources, quantities: list[str], where: dict[str, Any]) -> float:
    """The median time in seconds of up to 101 runs within about a second, after one run that warms up."""
    times: list[float] = []
    while len(times) < 2 or sum(times[1:]) < 1 and len(times) <= 101:
        began = time.perf_counter()
        hz.Antenna(hz.Dipoles(*sources)).excite(FREQUENCY).evaluate(quantities, **where, backend="cpu")
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:])

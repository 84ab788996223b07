"""Scenes of many dipoles, and what it takes to judge a result of one. The wavelength is 1 m."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from baselines import K, direct_sum

Sources = tuple[Any, Any]
FMM3D_SECONDS, FMM3D_BYTES = 90, 12 << 30


@dataclass
class Large:
    sources: Sources
    #: A scene's `grid`, or an array of points.
    grid: Any

    def points(self) -> Any:
        if not isinstance(self.grid, dict):
            return self.grid
        ticks = [np.linspace(*axis.values()) if isinstance(axis, dict) else [axis] for axis in self.grid.values()]
        a, b, c = (part.ravel() for part in np.meshgrid(*ticks, indexing="ij"))
        return (
            a[:, None] * direction(np.radians(b), np.radians(c)) if "r" in self.grid else np.stack([a, b, c], 1) * 1.0
        )

    def write(self, folder: Path) -> dict[str, Any]:
        """Leaves its tables in `folder`, and gives its scene, without outputs."""
        positions, moments = self.sources
        header = "x,y,z,mx_re,mx_im,my_re,my_im,mz_re,mz_im"
        np.savetxt(
            folder / "sources.csv", np.hstack([positions, moments.view(float)]), "%.17g", ",", "\n", header, "", ""
        )
        scene = {"wavelength": 1, "table": [{"file": "sources.csv"}]}
        if isinstance(self.grid, dict):
            return {**scene, "grid": self.grid}
        np.savetxt(folder / "points.csv", self.grid, "%.17g", ",", "\n", "x,y,z", "", "")
        return {**scene, "points": {"file": "points.csv"}}

    def l2_error(self, field: Any, count: int = 48) -> float:
        """Of E or of H, whichever is worse, against a sum in f64 at some points. `field` has their six components."""
        points = self.points()
        chosen = np.random.default_rng(9).choice(len(points), count, replace=False)
        want = np.array([direct_sum(point, *self.sources) for point in points[chosen]])
        got = field.reshape(2, 3, -1)[:, :, chosen].transpose(2, 0, 1)
        return float(np.max(np.linalg.norm(got - want, axis=(0, 2)) / np.linalg.norm(want, axis=(0, 2))))

    def fmm3d(self) -> str:
        """FMM3D's seconds for E and H at a tolerance of 1e-5, or why there are none."""
        child, began = multiprocessing.get_context("spawn").Process(target=self.run_fmm3d), time.perf_counter()
        child.start()
        child.join(FMM3D_SECONDS)
        taken, outcome = time.perf_counter() - began, child.exitcode
        child.kill()
        return (
            f"over {FMM3D_SECONDS}" if outcome is None else f"failed after {taken:.3g}" if outcome else f"{taken:.3g}"
        )

    def run_fmm3d(self) -> None:
        import fmm3dpy

        resource.setrlimit(resource.RLIMIT_AS, (FMM3D_BYTES, FMM3D_BYTES))
        (positions, moments), points = self.sources, self.points()
        fmm3dpy.emfmm3d(
            eps=1e-5, zk=K + 0j, sources=positions.T, h_current=moments.T, targets=points.T, ifE=1, ifcurlE=1
        )


def direction(theta: Any, phi: Any) -> Any:
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], 1)


def axis(low: float, high: float, points: int) -> dict[str, Any]:
    return {"from": low, "to": high, "points": points}


def upright(reach: float, side: int) -> dict[str, Any]:
    return {"x": axis(-reach, reach, side), "y": 0, "z": axis(-reach, reach, side)}


def cube(reach: float, side: int) -> dict[str, Any]:
    return dict.fromkeys("xyz", axis(-reach, reach, side))


def scattered(count: int, reach: float, seed: int = 4) -> Any:
    return np.random.default_rng(seed).uniform(-reach, reach, (count, 3))


def with_moments(positions: Any) -> Sources:
    return positions, np.random.default_rng(5).normal(scale=1e-3, size=(len(positions), 6)).view(complex)


def cloud(count: int, reach: float = 2) -> Sources:
    return with_moments(scattered(count, reach, seed=2))


def aperture() -> Sources:
    rows, columns = np.divmod(np.arange(10_000), 100)
    moments = np.outer(np.exp(1j * np.random.default_rng(3).uniform(0, 2 * np.pi, 10_000)), [0.01, 0, 0])
    return 0.5 * np.stack([rows - 49.5, columns - 49.5, 0 * rows], 1), moments


def shell(count: int, radius: float) -> Sources:
    turns = np.arange(count) + 0.5
    return with_moments(radius * direction(np.arccos(1 - 2 * turns / count), np.pi * (1 + 5**0.5) * turns))


def dish(count: int, radius: float) -> Sources:
    """A paraboloid whose currents are in phase at its aperture, so that their fields add in the beam."""
    turns = np.arange(count) + 0.5
    rho, phi = radius * np.sqrt(turns / count), np.pi * (1 + 5**0.5) * turns
    z = rho**2 / (3.2 * radius)
    return np.stack([rho * np.cos(phi), rho * np.sin(phi), z], 1), np.outer(np.exp(-1j * K * z), [1e-3, 0, 0])


SPHERE = {"r": 10, "theta": axis(0, 180, 361), "phi": axis(0, 360, 721)}
#: Those of `hertzian bench`, with other random numbers.
STANDARD: dict[str, Callable[[], Large]] = {
    "volume": lambda: Large(cloud(100_000), cube(6, 128)),
    "million": lambda: Large(cloud(1_000_000), upright(6, 1024)),
    "sphere": lambda: Large(cloud(100_000), SPHERE),
    "list": lambda: Large(cloud(100_000), scattered(1_000_000, 6)),
    "beam": lambda: Large(aperture(), {"x": axis(-100, 100, 1024), "y": 0, "z": axis(1, 201, 1024)}),
    "footprint": lambda: Large(aperture(), {"x": axis(-1000, 1000, 1024), "y": axis(-1000, 1000, 1024), "z": 2000}),
}
#: Other shapes.
OTHERS: dict[str, Callable[[], Large]] = {
    "a shell of 100,000, 10 λ across, cut by a plane": lambda: Large(shell(100_000, 5), upright(10, 1024)),
    "a dish of 50,000, 40 λ across, cut by a plane": lambda: Large(dish(50_000, 20), upright(60, 1024)),
    "the dish, on a sphere 1,000 λ away": lambda: Large(dish(50_000, 20), {**SPHERE, "r": 1000}),
    "the dish, at points scattered over 200 λ": lambda: Large(dish(50_000, 20), scattered(200_000, 100)),
    "a million, on 32² points": lambda: Large(cloud(1_000_000), upright(6, 32)),
}
#: Those in which little or nothing can be grouped.
SPARSE: dict[str, Callable[[], Large]] = {
    "2,000 in a cube of 100 λ, on 64³ points in it": lambda: Large(cloud(2000, 50), cube(50, 64)),
    "the same, on a plane with steps of λ/5": lambda: Large(cloud(2000, 50), upright(50, 512)),
    "the same, at scattered points": lambda: Large(cloud(2000, 50), scattered(250_000, 50)),
    "the same, on a sphere": lambda: Large(cloud(2000, 50), {**SPHERE, "r": 100}),
    "100, on a plane with steps of 2 λ": lambda: Large(cloud(100, 50), upright(1000, 1024)),
}
#: A tenth, or ten times, of the sources or the points of some standard ones.
SCALED: dict[str, Callable[[], Large]] = {
    "`million` with 100,000 sources": lambda: Large(cloud(100_000), upright(6, 1024)),
    "`volume` with a million sources": lambda: Large(cloud(1_000_000), cube(6, 128)),
    "`volume` with 276³ points": lambda: Large(cloud(100_000), cube(6, 276)),
    "`list` with a million sources": lambda: Large(cloud(1_000_000), scattered(1_000_000, 6)),
    "`list` with 100,000 points": lambda: Large(cloud(100_000), scattered(100_000, 6)),
}

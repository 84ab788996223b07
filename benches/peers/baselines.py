"""What people would run in place of hertzian: C, JAX, NumPy with matplotlib, and nec2c."""

import ctypes
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

K = 2 * np.pi
ETA = 376.730313
VOLUME_AXIS = np.linspace(-4, 4, 256)


def seconds(work: Callable[[], object]) -> float:
    """The median of up to five warm runs. Work that takes over five seconds is run once."""
    times: list[float] = []
    while len(times) < 6 and sum(times) < 5:
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:] or times)


def panel() -> tuple[Any, Any]:
    """The positions and moments of the `array` and `dense` workloads. The moments' values do not affect speed."""
    x, y = np.meshgrid(*[0.5 * (np.arange(32) - 15.5)] * 2, indexing="ij")
    parts = np.random.default_rng(0).normal(scale=0.01, size=(2, 1024, 3))
    return np.stack([x.ravel(), y.ravel(), np.zeros(1024)], axis=1), parts[0] + 1j * parts[1]


class C:
    """`direct.c`, compiled for this machine. Each method gives its time and its result."""

    def __init__(self, folder: Path) -> None:
        flags = ["-O3", "-march=native", "-ffast-math", "-fopenmp", "-shared", "-fPIC"]
        source, library = Path(__file__).with_name("direct.c"), folder / "direct.so"
        subprocess.run(["gcc", *flags, str(source), "-o", str(library), "-lmvec", "-lm"], check=True)
        self.library = ctypes.CDLL(str(library))

    def single(self) -> tuple[float, Any]:
        axis, planes = VOLUME_AXIS.astype("f4"), np.empty((3, 2, 256, 256, 256), "f4")
        taken = seconds(lambda: self.library.dipole_volume(ctypes.c_size_t(256), axis.ctypes, planes.ctypes))
        return taken, planes[:, 0] + 1j * planes[:, 1]

    def plane(self, side: int) -> tuple[float, Any]:
        positions, moments = panel()
        dipoles = np.concatenate([positions, moments.real, moments.imag], axis=1).astype("f4")
        axis, planes = np.linspace(-10, 10, side).astype("f4"), np.empty((6, 2, side, side), "f4")
        size = ctypes.c_size_t
        arguments = size(len(dipoles)), dipoles.ctypes, size(side), axis.ctypes, ctypes.c_float(1), planes.ctypes
        return seconds(lambda: self.library.array_plane(*arguments)), planes[:, 0] + 1j * planes[:, 1]


def direct_sum(point: Any, positions: Any, moments: Any) -> tuple[Any, Any]:
    """E and H at one point, in f64."""
    way = point - positions
    kr = K * np.linalg.norm(way, axis=1, keepdims=True)
    n, wave = K * way / kr, K * K / (4 * np.pi) * np.exp(-1j * kr) / kr
    near = (1 - 1j / kr) / kr
    e = (1j + 3 * near) * (n * moments).sum(1, keepdims=True) * n - (1j + near) * moments
    return ETA * (wave * e).sum(0), (wave * (1j + 1 / kr) * np.cross(moments, n)).sum(0)


def z_dipole(arrays: Any, x: Any, y: Any, z: Any) -> tuple[Any, Any, Any]:
    """E_r, E_theta and H_phi, with NumPy or JAX as `arrays`."""
    rho = arrays.hypot(x, y)
    r = arrays.sqrt(rho * rho + z * z)
    near = 1 / (K * r)
    wave = (arrays.cos(K * r) - 1j * arrays.sin(K * r)) * (0.5 / (r * r))
    two_terms = wave * (near + 1j)
    return -2j * ETA * z * near * two_terms, ETA * rho * (two_terms - 1j * near * near * wave), rho * two_terms


def jax_single() -> tuple[float, Any]:
    import jax

    axis = jax.numpy.asarray(VOLUME_AXIS, "float32")
    compiled = jax.jit(lambda a: z_dipole(jax.numpy, a[:, None, None], a[:, None], a))
    return seconds(lambda: [field.block_until_ready() for field in compiled(axis)]), np.stack(compiled(axis))


def matplotlib_map(path: Path) -> float:
    import matplotlib.image

    axis = np.linspace(-4, 4, 4096, dtype="f4")

    def draw() -> None:
        decibels = 20 * np.log10(abs(z_dipole(np, axis, np.float32(0), axis[:, None])[1]))
        matplotlib.image.imsave(path, decibels, vmin=10, vmax=70, origin="lower", cmap="inferno")

    return seconds(draw)


def nec2c(deck: Path) -> float:
    command = ["nec2c", f"-i{deck.name}", f"-o{deck.stem}.out"]
    return seconds(lambda: subprocess.run(command, cwd=deck.parent, check=True))

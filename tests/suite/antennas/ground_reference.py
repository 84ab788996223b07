"""Computes the fields and powers in `ground.json`: one dipole in vacuum over a half-space, by Sommerfeld integrals.

    python ground_reference.py          compares with the stored file, and fails if a value differs
    python ground_reference.py --print  prints the file's contents afresh, as when a case has been added

It needs NumPy and SciPy, and shares neither code nor integration path with the library. Weyl's identity makes the
dipole's field a sum of plane waves. Each is split into TE and TM, and takes Fresnel's coefficients. The integral over
azimuth is exact, by the Jacobi-Anger expansion. The one over the horizontal wavenumber q runs along the real axis
itself, on Gauss-Legendre panels that shrink geometrically towards the branch points and the pole.

Inputs and results are in SI units, with exp(+jωt) and peak phasors. Elsewhere, lengths are in units of 1/k.
"""

import argparse
import json
import sys
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import jv

Array = NDArray[Any]

SPEED_OF_LIGHT = 299_792_458.0
IMPEDANCE = 1.25663706127e-6 * SPEED_OF_LIGHT
# The largest relative difference from the stored file. It is the tightest tolerance in `ground.rs`.
TOLERANCE = 1e-9
# A plane wave's field is a trigonometric polynomial of degree 2 in its azimuth, so these samples determine it.
AZIMUTHS = 2 * np.pi * np.arange(8) / 8
# The unit vector normal to the plane of incidence, at each azimuth.
NORMAL = np.stack([-np.sin(AZIMUTHS), np.cos(AZIMUTHS), 0 * AZIMUTHS], axis=-1)


@dataclass
class Case:
    """A dipole at `height` on the z axis, and one field point. The fields are the first keys of an entry in the file."""

    medium: str
    frequency: float
    eps_r: tuple[float, float]
    sigma: float
    magnetic: bool
    moment: tuple[float, float, float]
    height: float
    point: tuple[float, float, float]

    @property
    def wavenumber(self) -> float:
        return 2 * np.pi * self.frequency / SPEED_OF_LIGHT

    @property
    def permittivity(self) -> complex:
        """The ground's relative permittivity, with its conductivity."""
        return complex(*self.eps_r) - 1j * self.sigma * IMPEDANCE / self.wavenumber

    @property
    def strength(self) -> Array:
        """ηk² times the electric moment, or times jk times the magnetic one, in V/m."""
        factor = 1j * self.wavenumber if self.magnetic else 1
        return np.asarray(IMPEDANCE * self.wavenumber**2 * factor * np.array(self.moment))


AVERAGE = ("average", 14e6, (13.0, 0.0), 0.005)
SEA = ("sea", 14e6, (81.0, 0.0), 4)
GLASS = ("glass", SPEED_OF_LIGHT / 633e-9, (2.25, 0.0), 0)
GOLD = ("gold", SPEED_OF_LIGHT / 633e-9, (-11.6, -1.2), 0)
CASES = [
    Case(*AVERAGE, False, (0, 0, 1), 2, (10, 0, 1.5)),
    Case(*AVERAGE, False, (0, 0, 1), 2, (10, 0, -1)),
    Case(*AVERAGE, False, (0, 0, 1), 0.5, (1000, 0, 0.5)),
    Case(*AVERAGE, False, (1, 0, 0), 5, (8, 6, 2)),
    Case(*AVERAGE, False, (1, 0, 0), 5, (8, 6, -0.5)),
    Case(*SEA, False, (0, 0, 1), 1, (1000, 0, 1)),
    Case(*AVERAGE, True, (0, 0, 1), 1, (5, 0, 1)),
    Case(*GLASS, False, (1e-9, 0, 0), 20e-9, (400e-9, 300e-9, -500e-9)),
    Case(*GOLD, False, (0, 0, 1e-9), 20e-9, (5e-6, 0, 10e-9)),
    Case(*SEA, True, (0, 1, 0), 1, (10, 0, -0.1)),
]


class Spectrum:
    """The plane waves of a case, at quadrature nodes in q. Arrays are indexed by node, azimuth and component."""

    def __init__(self, case: Case, radial_distance: float, air_path: float) -> None:
        """The nodes serve a point at `radial_distance`, which the waves reach after `air_path` of falling and rising."""
        self.case = case
        eps = case.permittivity
        singular = sorted({0.0, 1.0, np.sqrt(eps).real, np.sqrt(eps / (eps + 1)).real})
        # By the last node the evanescent waves have fallen by exp(-45).
        breakpoints = [*singular, singular[-1] + 45 / air_path]
        longest_panel = 4 / (radial_distance + air_path + 1)
        bases, offsets, weights = [], [], []
        for low, high in pairwise(breakpoints):
            offset, weight = graded_rule((high - low) / 2, longest_panel)
            for base, sign in [(low, 1), (high, -1)]:
                bases.append(np.full_like(offset, base))
                offsets.append(sign * offset)
                weights.append(weight)
        base, offset, self.dq = (np.concatenate(parts)[:, None, None] for parts in (bases, offsets, weights))
        self.q = base + offset
        # The vertical wavenumbers. Subtracting the base first keeps their digits beside a branch point.
        self.kz_air, self.kz_ground = (
            -1j * np.sqrt((base - k + offset) * (self.q + k) + 0j) for k in (1.0, np.sqrt(eps))
        )

    def wave_vector(self, kz: Array) -> Array:
        radial = np.cross(NORMAL, [0, 0, 1])
        return np.asarray(self.q * radial + kz * np.array([0, 0, 1]))

    def emitted(self, kz: Array) -> Array:
        """E at the dipole, per unit area of the wavenumber plane, of the waves that rise with `kz` or fall with -kz."""
        k, strength = self.wave_vector(kz), self.case.strength
        transverse = np.cross(strength, k) if self.case.magnetic else strength - k * dot(k, strength)
        return np.asarray(-transverse / (8 * np.pi**2 * self.kz_air))

    def scattered(self, is_below: bool) -> tuple[Array, Array]:
        """E at the surface and the wave vector, of the transmitted waves if `is_below`, or else of the reflected ones."""
        eps, k1, k2 = self.case.permittivity, self.kz_air, self.kz_ground
        incident = self.emitted(-k1) * np.exp(-1j * k1 * self.case.wavenumber * self.case.height)
        te, tm = dot(NORMAL, incident), dot(NORMAL, np.cross(self.wave_vector(-k1), incident))
        if is_below:
            k, te_factor, tm_factor = self.wave_vector(-k2), 2 * k1 / (k1 + k2), 2 * k1 / (eps * k1 + k2)
        else:
            k, te_factor, tm_factor = self.wave_vector(k1), (k1 - k2) / (k1 + k2), (eps * k1 - k2) / (eps * k1 + k2)
        return te_factor * te * NORMAL + tm_factor * tm * np.cross(NORMAL, k), k

    def integral(self, amplitudes: Array, x: float, y: float) -> Array:
        """The sum over the wavenumber plane of waves that have these `amplitudes` on the z axis, at (x, y)."""
        orders = np.arange(-2, 3)
        harmonics = np.fft.fft(amplitudes, axis=1)[:, orders] / len(AZIMUTHS)
        turns = np.exp(1j * orders * (np.arctan2(y, x) - np.pi / 2))[:, None]
        rings = 2 * np.pi * turns * jv(orders[:, None], self.q * np.hypot(x, y))
        return np.asarray((harmonics * rings * self.q * self.dq).sum(axis=(0, 1)))


def dot(a: Array, b: Array) -> Array:
    """The product of vectors along the last axis, with no conjugate."""
    return np.asarray((a * b).sum(axis=-1, keepdims=True))


def graded_rule(length: float, longest_panel: float) -> tuple[Array, Array]:
    """Nodes and weights on (0, `length`), for an integrand that may be as singular at 0 as an inverse square root."""
    even = np.linspace(0, length, int(length / longest_panel) + 2)[1:]
    edges = np.concatenate([even[0] * 0.5 ** np.arange(110, 0, -1), even])
    nodes, weights = np.polynomial.legendre.leggauss(16)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel()


def ground_fields(case: Case, point: Array) -> Array:
    """E and ηH that the ground reflects to a `point` in m, or transmits to one below its surface."""
    x, y, z = case.wavenumber * point
    spectrum = Spectrum(case, np.hypot(x, y), case.wavenumber * case.height + max(z, 0))
    e, k = spectrum.scattered(is_below=z < 0)
    e = e * np.exp(-1j * k[..., 2:] * z)
    return np.array([spectrum.integral(field, x, y) for field in (e, np.cross(k, e))])


def direct_fields(case: Case, point: Array) -> Array:
    """E and ηH of the dipole in vacuum, at a `point` in m."""
    offset = case.wavenumber * (point - [0, 0, case.height])
    r = np.linalg.norm(offset)
    n, u, wave = offset / r, 1 / (1j * r), 1j * case.strength * np.exp(-1j * r) / (4 * np.pi * r)
    three_terms = (1 + 3 * u + 3 * u**2) * dot(n, wave) * n - (1 + u + u**2) * wave
    two_terms = (1 + u) * np.cross(wave, n)
    return np.array([-two_terms, three_terms] if case.magnetic else [three_terms, two_terms])


def powers(case: Case) -> dict[str, float]:
    """In W: what the dipole delivers, what reaches the sky, and what it would radiate in vacuum."""
    per_square = 1 / (IMPEDANCE * case.wavenumber**2)
    free = per_square * np.linalg.norm(case.strength) ** 2 / (12 * np.pi)
    reflected = ground_fields(case, np.array([0, 0, case.height]))[int(case.magnetic)]
    work = -0.5 * per_square * np.vdot(case.strength, reflected).real

    # By Parseval's theorem, the flux through a plane above the dipole is the sum over the waves that propagate.
    height = case.wavenumber * case.height
    spectrum = Spectrum(case, 0, 2 * height)
    kz = spectrum.kz_air
    rising = spectrum.emitted(kz) + spectrum.scattered(is_below=False)[0] * np.exp(-1j * kz * height)
    flux = (abs(rising) ** 2 * kz.real * spectrum.q * spectrum.dq).sum() * 2 * np.pi / len(AZIMUTHS)
    return {"power_total": free + work, "power_up": 2 * np.pi**2 * per_square * flux, "power_free": free}


def entry(case: Case) -> dict[str, Any]:
    """A case and its results, as the file holds them."""
    point = np.array(case.point, dtype=float)
    e, eta_h = ground_fields(case, point) + (direct_fields(case, point) if point[2] >= 0 else 0)
    fields = {name: [[x.real, x.imag] for x in field] for name, field in [("E", e), ("H", eta_h / IMPEDANCE)]}
    return asdict(case) | fields | powers(case)


def difference(computed: Any, stored: Any) -> float:
    """The norm of the difference of two values in an entry, over that of the stored one."""
    if np.array_equal(computed, stored):
        return 0.0
    return float(np.linalg.norm(np.subtract(computed, stored)) / np.linalg.norm(stored))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--print", action="store_true", help="print the file's contents instead of comparing them")
    if parser.parse_args().print:
        print("[\n" + ",\n".join(json.dumps(entry(case)) for case in CASES) + "\n]")
        return
    agrees = True
    for case, stored in zip(CASES, json.loads(Path(__file__).with_name("ground.json").read_text()), strict=True):
        differences = {key: difference(value, stored[key]) for key, value in entry(case).items()}
        agrees &= all(value <= TOLERANCE for value in differences.values())
        print(f"{case.medium:8}", *(f"{key} {value:.0e}" for key, value in differences.items() if value != 0))
    sys.exit(0 if agrees else f"a value differs from the stored one by more than {TOLERANCE}")


if __name__ == "__main__":
    main()

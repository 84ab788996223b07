"""Figures, with the names of the command's JSON keys."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from _hertzian import _core

from ._calls import warn
from ._values import Floats


@dataclass(frozen=True)
class PortState:
    """What one port sees while all sources act. `swr` is on 50 Ω, and infinite if the port delivers no power."""

    impedance: complex
    voltage: complex
    current: complex
    swr: float


@dataclass(frozen=True)
class BeamWidth:
    """Half-power widths in degrees, on great circles through the peak. None where the power never falls to half."""

    theta: float | None
    phi: float | None


@dataclass(frozen=True)
class Radiation:
    """An antenna from afar. A figure that is undefined is None, and `notes` says why.

    Attributes:
        input_power: What the ports, or the given currents, deliver.
        power: What reaches infinity, above any ground.
        ground_power: What enters a real ground.
        purcell_factor: What leaves the currents, over what they would radiate with no ground.
        efficiency: `power` over `input_power`.
        power_balance: What is radiated, enters the ground and is lost, over `input_power`: 1 in a sound model.
        resistance: The radiation resistance, if there is one source with one current.
        directivity: The largest, as a ratio. `theta` and `phi` are its direction.
        size: The largest dimension ℓ. `kl` is |k|ℓ.
        near_field_distance: Where the reactive near field ends.
        far_field_distance: Where the far field begins.
        complex_power: What flows out through the sphere of `radius`, if one was given.
    """

    frequency: float
    ports: list[PortState]
    input_power: float | None
    power: float | None
    ground_power: float | None
    purcell_factor: float | None
    efficiency: float | None
    power_balance: float | None
    resistance: float | None
    directivity: float | None
    directivity_dbi: float | None
    gain_dbi: float | None
    theta: float | None
    phi: float | None
    beam_width: BeamWidth
    size: float
    kl: float
    near_field_distance: float
    far_field_distance: float
    notes: list[str]
    radius: float | None
    complex_power: complex | None


@dataclass(frozen=True, eq=False)
class Impedance:
    """What the ports see across a band, while all sources act.

    Attributes:
        frequency: In Hz, with the shape (frequencies,).
        impedance: In Ω, with the shape (frequencies, ports).
        swr: On `reference`, with the same shape.
    """

    frequency: Floats
    impedance: NDArray[np.complex128]
    swr: Floats
    reference: float


@dataclass(frozen=True)
class Report:
    """What an evaluation did, and how well it agreed with the f64 reference.

    Attributes:
        backend: The one that finished the work.
        choice: Why "auto" took it.
        on_source: Points that lie on a source or in a conductor, and are NaN.
        points_on_host: Points of a GPU's run that were not computed in the shader.
        worst_error: Among the verified points, as a part of the local scale. It may be 1e-5 at most.
    """

    backend: str = "auto"
    adapter: str | None = None
    choice: str | None = None
    points: int = 0
    on_source: int = 0
    points_on_host: int = 0
    verified_points: int = 0
    worst_error: float = 0.0
    seconds: float = 0.0


@dataclass(frozen=True)
class Written:
    """The files that were made, or that a resumed run found complete."""

    files: list[Path]
    report: Report


def report_of(summary: _core._Summary) -> Report:
    figures, doubts = summary
    if doubts:
        warn(doubts)
    return Report(*figures)


def written_of(files: list[Path], summary: _core._Summary) -> Written:
    return Written(files, report_of(summary))

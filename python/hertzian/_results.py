"""The records that calls return. Their attributes have the names of the command's JSON keys."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from _hertzian import _core

from ._errors import warn
from ._values import Floats


@dataclass(frozen=True)
class PortState:
    """The state of one port while all sources are driven.

    Attributes:
        impedance: In Ω. It is NaN if no current flows, or if the port is not driven.
        voltage: A peak phasor, in V.
        current: A peak phasor, in A.
        swr: The standing wave ratio on 50 Ω. It is infinite if the port delivers no power.
        impedance_change: From `radiation(converge=True)`: the size of the last refinement's change, in Ω.
        split_impedance: For each half of a NEC model's split source: the impedance of both in series, in Ω.
    """

    impedance: complex
    voltage: complex
    current: complex
    swr: float
    impedance_change: float | None = None
    split_impedance: complex | None = None


@dataclass(frozen=True)
class LoadState:
    """The current, voltage and power of one lumped load.

    Attributes:
        current: A peak phasor, in A, towards the last point of the load's wire.
        voltage: A peak phasor, in V: the current times the load's whole impedance.
        power: The mean power that the load dissipates, in W.
    """

    current: complex
    voltage: complex
    power: float


@dataclass(frozen=True, eq=False)
class SegmentCurrents:
    """The current at the centre of each of the n segments of wire, in the order of a [[currents]] table.

    Attributes:
        ends: (n, 2, 3), in m. The current flows from a segment's first end to its second.
        radius: (n,), in m. It is 0 for a wire with a given current.
        current: (n,): peak phasors, in A.
        wire: (n,): the wire that each segment belongs to, counted from 1.
    """

    ends: Floats
    radius: Floats
    current: NDArray[np.complex128]
    wire: NDArray[np.int64]

    @property
    def centre(self) -> Floats:
        """(n, 3), in m."""
        centres: Floats = self.ends.mean(axis=1)
        return centres

    @property
    def length(self) -> Floats:
        """(n,), in m."""
        lengths: Floats = np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)
        return lengths


@dataclass(frozen=True)
class Refinement:
    """The results on one mesh of a convergence test.

    Attributes:
        formulation: "galerkin" or "nec2".
        unknowns: How many unknowns were solved for.
        impedances: Each port's, in Ω.
        gain_dbi: The peak gain, in dBi.
    """

    formulation: str
    unknowns: int
    impedances: list[complex]
    gain_dbi: float | None


@dataclass(frozen=True)
class BeamWidth:
    """Half-power widths in degrees, on great circles through the peak. None where the power never falls to half."""

    theta: float | None
    phi: float | None


@dataclass(frozen=True)
class Radiation:
    """An antenna's power budget and far-field figures. A figure that is undefined is None, and `notes` says why.

    Attributes:
        frequency: In Hz.
        ports: As `Solution.ports`.
        input_power: The power that the ports, the given currents or a plane wave deliver, in W.
        power: The power that reaches infinity, above any ground, in W.
        ground_power: The power that enters a real ground, in W.
        purcell_factor: The power that leaves the currents, over the power that they would radiate with no ground.
        efficiency: `power` over `input_power`, with `ground_power` if the ground is clear.
        power_balance: The power that is radiated, enters the ground or is lost, over `input_power`: 1 in a sound model.
        resistance: The radiation resistance in Ω, if there is one source with one current.
        directivity: The peak directivity, as a ratio.
        directivity_dbi: The peak directivity, in dBi.
        gain_dbi: The peak gain, in dBi. None under a plane wave.
        theta: The peak's angle from the z axis, in degrees.
        phi: The peak's angle from the x axis, in degrees.
        beam_width: The half-power widths of the main beam.
        size: The antenna's largest dimension ℓ, in m.
        kl: The electrical size |k|ℓ.
        near_field_distance: Where the reactive near field ends, in m.
        far_field_distance: Where the far field begins, in m.
        radius: The radius that `radiation` was given, in m.
        complex_power: The complex power out through the sphere of that radius about the origin, in W.
        formulation: The method that solved the currents, "galerkin" or "nec2". None if all currents were given.
        unknowns: How many unknowns were solved for.
        gain_change_db: With `converge`: the size of the last refinement's change in the gain, in dB.
        refinements: With `converge`: the results on each mesh, the finest last.
        loads: As `Solution.loads`.
        elevation: The peak's angle above the horizon, in degrees.
        front_to_back_db: The peak over the direction with the same theta and the opposite phi, in dB.
        axial_ratio_db: At the peak, the major over the minor axis of the polarisation ellipse, in dB.
        right_handed: At the peak, whether the polarisation is right-handed. None if it is all but linear.
        received_power: Under a plane wave: the power that the loads take, in W.
        rcs_dbsm: Under one plane wave: the radar cross-section back towards it, in dB re 1 m².
        sky_share: Of the power that reaches infinity, the fraction that does so above a clear ground such as glass.
        ground_share: Of the power that reaches infinity, the fraction that travels on in a clear ground.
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
    formulation: str | None = None
    unknowns: int = 0
    gain_change_db: float | None = None
    refinements: list[Refinement] = field(default_factory=list)
    loads: list[LoadState] = field(default_factory=list)
    elevation: float | None = None
    front_to_back_db: float | None = None
    axial_ratio_db: float | None = None
    right_handed: bool | None = None
    received_power: float | None = None
    rcs_dbsm: float | None = None
    sky_share: float | None = None
    ground_share: float | None = None


@dataclass(frozen=True, eq=False)
class Impedance:
    """The ports' impedances across a band, while all sources are driven.

    Attributes:
        frequency: In Hz, with the shape (frequencies,).
        impedance: In Ω, with the shape (frequencies, ports).
        swr: The standing wave ratio on `reference`, with the shape (frequencies, ports).
        reference: The impedance of the line, in Ω.
    """

    frequency: Floats
    impedance: NDArray[np.complex128]
    swr: Floats
    reference: float


@dataclass(frozen=True)
class Report:
    """What an evaluation did, and how well it agreed with the f64 reference.

    Attributes:
        backend: The backend that finished the work.
        adapter: The GPU's name, if one was used.
        choice: Why "auto" took that backend.
        points: How many points were computed.
        on_source: How many points lie on a source or in a conductor, and so are NaN.
        points_on_host: How many points of a GPU's run were computed on the CPU instead.
        verified_points: How many points were compared with the reference.
        worst_error: The largest error among those, relative to the local scale. It may be 1e-5 at most.
        seconds: The time that the evaluation took.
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
    """The report in one of the compiled module's summaries. This issues the summary's warnings."""
    figures, warnings = summary
    if warnings:
        warn(warnings)
    return Report(*figures)


def written_of(files: list[Path], summary: _core._Summary) -> Written:
    return Written(files, report_of(summary))

"""Sources, and what surrounds them."""

from __future__ import annotations

import json
import math
import os
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from _hertzian import _core

from . import _calls, _values
from ._calls import Progress
from ._picture import Picture
from ._results import Impedance
from ._solution import Solution
from ._sources import Dipole, Dipoles, Loop, Source, Wire, _File, _Table
from ._values import Floats, Keys, Number, Numbers, refusal

#: A scene is read at some frequency. Until the antenna has one, its keys are checked at this.
_ANY_FREQUENCY = 3e8
#: So many given currents are excited sooner than a thread starts.
_FEW_SOURCES = 1000
_SPEED_OF_LIGHT = 299_792_458


class Antenna:
    """Sources in a medium, perhaps over a ground. It never changes, and can be pickled with its files inside.

    Lengths in "lambda" follow the frequency that it is excited at.

    Args:
        sources: One or several of `Dipoles`, `Dipole`, `Loop`, `Wire`, `Array`, `Table`, `Nec`, `Conductor`, `Port`
            and `Load`. Those with a given current induce currents in conductors, and are not changed by them.
        ground: What fills z < 0: a name, or {"permittivity": 13, "conductivity": "5 mS/m"}. By default it is that of
            any deck, or none.
        medium: Any of a relative "permittivity" and "permeability", and a "conductivity". By default, vacuum.
        terms: Which of the 1/r, 1/r² and 1/r³ parts of the field are summed.
        power: Scales all currents to this radiated power.
        input_power: Scales them to this power fed in, losses included.
        frequency: What `excite` takes by default.

    Attributes:
        sources: As a tuple.
        frequency: In Hz: the one that was given, or that of its scene, or the only one of its deck; or else None.
        frequencies: Those of its scene's first [[impedance]], or else of its deck, or else its own.
        grid: The axes or the points of its scene, as keywords of `Solution.evaluate`. Empty if it has none.
        swept: If it is a frame of a sweep, the swept keys and their values.
    """

    sources: tuple[Source, ...]
    frequency: float | None
    frequencies: Floats
    grid: dict[str, Any]
    swept: dict[str, Any]
    _surroundings: dict[str, Any]
    _is_quick: bool
    _file: _core.SceneFile

    def __init__(
        self,
        sources: Source | Iterable[Source],
        *,
        ground: Literal["none", "pec", "poor", "average", "good", "sea"] | Keys | None = None,
        medium: Mapping[str, Number] | None = None,
        terms: Sequence[Literal["radiation", "induction", "static"]] | None = None,
        power: Number | None = None,
        input_power: Number | None = None,
        frequency: Number | None = None,
    ) -> None:
        self.sources = tuple(sources) if isinstance(sources, Iterable) and not isinstance(sources, str) else (sources,)
        for source in self.sources:
            if not isinstance(source, _Table | Dipoles):
                remedy = "give objects such as Dipoles, Wire or Conductor; `load` reads a file"
                raise refusal(f"{reprlib.repr(source)} is not a source", remedy)
        if not any(not isinstance(source, Dipoles) or len(source.positions) for source in self.sources):
            raise refusal("the antenna has no sources", "give at least one, such as Dipoles, Wire or Conductor")
        keys = {"ground": ground, "medium": medium, "terms": terms, "power": power, "input_power": input_power}
        self._surroundings, self.grid, self.swept = _values.plain(keys, "keys"), {}, {}
        self.frequency = None if frequency is None else _values.number(frequency, "frequency", "Hz")
        self._file = self._as_scene()
        self._is_quick = power is None and input_power is None and sum(map(_effort, self.sources)) <= _FEW_SOURCES
        if any(isinstance(source, _File) for source in self.sources):
            listed = json.loads(self._file.describe(0, False)[0])["frequencies"]
        else:
            self._file.check()
            listed = []
        if self.frequency is None and len(listed) == 1:
            self.frequency = listed[0]
        self.frequencies = np.array(listed or [self.frequency] * (self.frequency is not None), float)

    def _as_scene(self) -> _core.SceneFile:
        keys: dict[str, Any] = {"frequency": self.frequency or _ANY_FREQUENCY, **self._surroundings}
        files: dict[str, bytes] = {}
        for source in self.sources:
            if isinstance(source, _Table):
                table = source._keys()
                if isinstance(source, _File):
                    # The file may have been rewritten between the making of two sources.
                    while files.setdefault(table["file"], source._bytes) != source._bytes:
                        table["file"] = " (again)".join(os.path.splitext(table["file"]))
                keys.setdefault(source._heading(), []).append(table)
        sets = [(one.positions, one.moments, one.kind == "loop") for one in self.sources if isinstance(one, Dipoles)]
        return _core.SceneFile(_values.as_json(keys), [], list(files.items()), sets)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_file"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._file = self._as_scene()

    def __repr__(self) -> str:
        shown = [*map(repr, self.sources[:6]), *["…"] * (len(self.sources) > 6)]
        keys = {**self._surroundings, "frequency": self.frequency}
        rest = "".join(f", {key}={value!r}" for key, value in keys.items() if value is not None)
        return f"Antenna([{', '.join(shown)}]{rest})"

    def excite(
        self, frequency: Number | None = None, *, wavelength: Number | None = None, progress: Progress = None
    ) -> Solution:
        """Its currents at `frequency`, such as 145e6 or "145 MHz", or at a `wavelength` in vacuum; or else at its own."""
        if wavelength is not None:
            if frequency is not None:
                raise refusal("`wavelength` cannot stand beside `frequency`", "give one or the other")
            frequency = _SPEED_OF_LIGHT / _values.number(wavelength, "wavelength", "m")
        if frequency is None and self.frequency is None:
            raise refusal("the antenna has no frequency of its own", 'give one, as in excite("145 MHz")')
        hertz = _values.number(self.frequency if frequency is None else frequency, "frequency", "Hz")
        return self._solve([hertz], progress)[0]

    def sweep(self, frequencies: Numbers | None = None, *, progress: Progress = None) -> list[Solution]:
        """A solution for each of `frequencies`, by default its own, found on all cores."""
        return self._solve(self._band(frequencies).tolist(), progress)

    def impedance(
        self, frequencies: Numbers | None = None, *, reference: Number = 50, progress: Progress = None
    ) -> Impedance:
        """What its ports see at `frequencies`, by default its own, with the SWR on a line of `reference` in Ω.

        Lengths in "lambda" stay those of its own frequency, or else of the middle one.
        """
        band, ohms = self._band(frequencies), _values.number(reference, "reference", "ohm")
        impedance, swr = self._ports(band, ohms, False, progress)
        return Impedance(band, impedance.reshape(swr.shape), swr, ohms)

    def scattering(
        self, frequencies: Numbers | None = None, *, reference: Number = 50, progress: Progress = None
    ) -> NDArray[np.complex128]:
        """As `impedance`, but the scattering matrix, with the shape (frequencies, ports, ports)."""
        matrices, swr = self._ports(
            self._band(frequencies), _values.number(reference, "reference", "ohm"), True, progress
        )
        return matrices.reshape(*swr.shape, swr.shape[1])

    def impedance_chart(
        self,
        frequencies: Numbers | None = None,
        *,
        reference: Number = 50,
        title: str | None = None,
        progress: Progress = None,
    ) -> Picture:
        """As `impedance`, but a figure of the SWR, the resistance and the reactance."""
        band = self._band(frequencies)
        keys = {"frequencies": band, "reference": reference, "title": title}
        return self.excite(self._tuning(band))._picture("impedance", keys, None, progress, {})

    def _band(self, frequencies: Numbers | None) -> Floats:
        if frequencies is None and not len(self.frequencies):
            raise refusal("the antenna has no frequencies of its own", "give them, as numpy.linspace(140e6, 150e6, 41)")
        band = _values.row(self.frequencies if frequencies is None else frequencies, "frequencies", "Hz")
        if not (band > 0).all():
            raise refusal(f"`frequencies` must be above 0, but one is {band.min()}", "give them in Hz")
        return band

    def _tuning(self, band: Floats) -> float:
        """The frequency whose wavelength "lambda" stands for across a band."""
        return self.frequency or (float(np.sort(band)[(len(band) - 1) // 2]) if len(band) else _ANY_FREQUENCY)

    def _solve(self, frequencies: list[float], progress: Progress) -> list[Solution]:
        with _calls.watching(progress) as watcher:
            solved = self._file.excite(frequencies, self._is_quick, watcher)
        _calls.warn(warning for one in solved for warning in one.warnings)
        return [Solution(self, *each) for each in zip(frequencies, solved, strict=True)]

    def _ports(
        self, band: Floats, reference: float, is_network: bool, progress: Progress
    ) -> tuple[NDArray[np.complex128], Floats]:
        with _calls.watching(progress) as watcher:
            values, swr, doubts = self._file.band(self._tuning(band), band.tolist(), reference, is_network, watcher)
        _calls.warn(doubts)
        return np.array(values, complex), np.reshape(swr, (len(band), len(swr) // max(len(band), 1)))


def _effort(source: Source) -> float:
    if isinstance(source, Dipoles):
        return len(source.positions)
    return 1 if isinstance(source, Dipole | Loop | Wire) else math.inf

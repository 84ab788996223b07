"""An antenna's currents at one frequency, and all that follows from them."""

from __future__ import annotations

import functools
import json
import math
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _hertzian import _core

from . import _calls, _points, _values
from ._calls import Options, Progress, Watcher
from ._maps import Maps
from ._picture import Picture
from ._results import BeamWidth, PortState, Radiation, Report, Written, report_of, written_of
from ._values import FilePath, Floats, Keys, Number, Numbers, refusal

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._antenna import Antenna

Vectors: TypeAlias = "NDArray[np.complex64]"

_quantities = functools.lru_cache(_core.Quantities)
_COMPONENTS = _quantities(("E_x", "E_y", "E_z", "H_x", "H_y", "H_z"))
OUTPUTS = ("image", "data", "pattern", "impedance")


class Solution:
    """An `Antenna`'s currents at one frequency. It never changes, so threads may share it.

    The calls that compute a field take the keywords of `Options`, such as backend="gpu". `progress` is True for a bar,
    or a function that is told which part is done, from 0 to 1.

    Attributes:
        antenna: What was excited.
        frequency: In Hz.
        wavelength: In m, in the antenna's medium.
    """

    def __init__(self, antenna: Antenna, frequency: float, solved: _core.Solution) -> None:
        """Not for use: `Antenna.excite` makes a solution."""
        self.antenna, self.frequency, self.wavelength, self._solved = antenna, frequency, solved.wavelength, solved

    def __reduce__(self) -> tuple[Any, ...]:
        return _solve_again, (self.antenna, self.frequency)

    def __repr__(self) -> str:
        return f"<Solution at {self.frequency:g} Hz>"

    @property
    def ports(self) -> list[PortState]:
        """What each port sees, in the order of the antenna's ports and then of its decks' sources."""
        return [PortState(*port) for port in self._solved.ports]

    def fields(
        self, points: ArrayLike, *, progress: Progress = None, **options: Unpack[Options]
    ) -> tuple[Vectors, Vectors]:
        """E in V/m and H in A/m at `points` of the shape (..., 3), as two complex64 arrays of that shape.

        They are NaN on a source and inside a conductor. Both are views of one block, and need not be contiguous.
        """
        where = _points.Listed(_points.listed(points, self.wavelength))
        with _calls.watching(progress) as watcher:
            floats = self._floats(_COMPONENTS, where, _calls.solver(options), watcher)[0]
        both = where.arranged(floats.view(np.complex64).reshape(6, len(floats) // 12))
        both = both.transpose(*range(1, both.ndim), 0)
        return both[..., :3], both[..., 3:]

    def probe(
        self, points: ArrayLike, *, progress: Progress = None
    ) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
        """As `fields`, but summed in f64 and complex128: slow, and smooth enough for finite differences."""
        given = _points.listed(points, self.wavelength)
        both = np.empty(0, np.complex128)
        if given.size:
            with _calls.watching(progress) as watcher:
                both, doubts = self._solved.probe(_COMPONENTS, given.reshape(-1, 3), watcher)
            _calls.warn(doubts)
        both = both.reshape(*given.shape[:-1], 6)
        return both[..., :3], both[..., 3:]

    def evaluate(
        self,
        quantities: str | Iterable[str],
        *,
        x: Numbers | None = None,
        y: Numbers | None = None,
        z: Numbers | None = None,
        r: Numbers | None = None,
        theta: Numbers | None = None,
        phi: Numbers | None = None,
        points: ArrayLike | None = None,
        progress: Progress = None,
        **options: Unpack[Options],
    ) -> Maps:
        """`quantities` on a grid, each with the shape (nx, ny, nz) or (nr, ntheta, nphi); or at `points`, (..., 3).

        Complex quantities are E_, H_, A_ or S_ with x, y, z, r, theta or phi. Real ones are E, H, A, S, E_rms, H_rms,
        E_peak, H_peak, Z, w_e and w_m.

        An axis is one number, a row of them in any order and spacing, or a scene's range. Any of x, y and z that is
        left out is 0. With no axis at all, the points are those of the antenna's `grid`.
        """
        where = self._where(x=x, y=y, z=z, r=r, theta=theta, phi=phi, points=points)
        with _calls.watching(progress) as watcher:
            return self._maps(_names(quantities), where, _calls.solver(options), watcher)

    def tiles(
        self,
        quantities: str | Iterable[str],
        *,
        x: Numbers | None = None,
        y: Numbers | None = None,
        z: Numbers | None = None,
        r: Numbers | None = None,
        theta: Numbers | None = None,
        phi: Numbers | None = None,
        points: ArrayLike | None = None,
        most_points: int = 1 << 22,
        progress: Progress = None,
        **options: Unpack[Options],
    ) -> Iterator[Maps]:
        """As `evaluate`, for a grid larger than memory: boxes of up to `most_points`, each computed when it is taken.

        A tile's `index` is its place in the whole.
        """
        where = self._where(x=x, y=y, z=z, r=r, theta=theta, phi=phi, points=points)
        names, solver, most = _names(quantities), _calls.solver(options), _calls.count(most_points, "most_points")

        def each() -> Iterator[Maps]:
            done, size, total = 0, 0, math.prod(where.shape)
            with _calls.watching(progress) as watcher:
                of_whole = None if watcher is None else lambda part: watcher((done + part * size) / total)
                for index in _points.boxes(tuple(slice(0, length) for length in where.shape), most):
                    box = where.part(index)
                    size = math.prod(box.shape)
                    tile = self._maps(names, box, solver, of_whole)
                    tile.index, done = index, done + size
                    yield tile

        return each()

    def radiation(self, radius: Number | None = None) -> Radiation:
        """Power, gain, directivity and beam width; with a `radius`, the complex power through that sphere too."""
        metres = None if radius is None else _values.number(radius, "radius", "m", self.wavelength)
        text, flow = self._solved.radiation(metres)
        keys = json.loads(text)
        keys.update(ports=self.ports, beam_width=BeamWidth(**keys["beam_width"]), radius=metres, complex_power=flow)
        return Radiation(**keys)

    def directivity(
        self, theta: ArrayLike, phi: ArrayLike = 0, *, polarisation: Literal["theta", "phi"] | None = None
    ) -> Floats:
        """The directivity as a ratio, towards `theta` from the z axis and `phi` from the x axis, in degrees.

        The two are broadcast together. It is that of both polarisations unless one is named, and 0 below a ground.
        Times `radiation().efficiency`, it is the gain.
        """
        weights = {"None": [1, 1], "theta": [1, 0], "phi": [0, 1]}.get(str(polarisation))
        if weights is None:
            raise refusal(f"unknown polarisation `{polarisation}`", "the choices are theta, phi")
        both = np.broadcast_arrays(_values.array(theta, "theta", "deg"), _values.array(phi, "phi", "deg"))
        parts = self._solved.directivity(np.stack([angles.ravel() for angles in both], axis=1))
        total: Floats = (parts @ weights).reshape(both[0].shape)[()]
        return total

    def heatmap(
        self,
        quantity: str,
        *,
        x: Numbers | None = None,
        y: Numbers | None = None,
        z: Numbers | None = None,
        r: Numbers | None = None,
        theta: Numbers | None = None,
        phi: Numbers | None = None,
        slice: Mapping[str, Number] | None = None,
        part: Literal["abs", "real", "imag", "phase"] | None = None,
        scale: Literal["db", "linear"] | None = None,
        range: Sequence[Number] | None = None,
        resolution: int | None = None,
        frames: int | None = None,
        contours: Numbers | None = None,
        lines: bool | Literal["E", "H", "A", "S"] | None = None,
        bare: bool | None = None,
        colormap: str | None = None,
        title: str | None = None,
        progress: Progress = None,
        **options: Unpack[Options],
    ) -> Picture:
        """A colour map of one plane, with the evenly spaced axes of `evaluate` and the keys of a scene's [[image]].

        Args:
            slice: Where to cut a volume, as {"y": 0}.
            range: The ends of the colour bar, in dB re 1 SI unit or in SI units, as the scale is.
            resolution: Evaluates the plane with so many points on its longer side.
            frames: Makes a film of one period.
            contours: Levels in SI units, or as text such as "-3 dB".
            lines: Draws the lines of this vector; with True, of the one that suits the picture.
            bare: The map alone, one pixel a point.
        """
        keys: dict[str, Any] = {"quantity": quantity, "slice": slice, "part": part, "scale": scale, "range": range}
        keys |= {"resolution": resolution, "frames": frames, "contours": contours, "lines": lines, "bare": bare}
        keys |= {"colormap": colormap, "title": title}
        grid = self._grid({"x": x, "y": y, "z": z, "r": r, "theta": theta, "phi": phi})
        return self._picture("image", keys, grid, progress, options)

    def pattern(
        self,
        cut: Mapping[str, Number] | None = None,
        *,
        range: Sequence[Number] | None = None,
        title: str | None = None,
    ) -> Picture:
        """The directivity over the whole sphere, or on a `cut` such as {"phi": 0} or {"theta": "peak"}.

        `range` has the ends of the scale in dBi.
        """
        return self._picture("pattern", {"cut": cut, "range": range, "title": title}, None, None, {})

    def write(
        self,
        folder: FilePath,
        *,
        grid: Mapping[str, Numbers] | None = None,
        image: Keys | Sequence[Keys] = (),
        data: Keys | Sequence[Keys] = (),
        pattern: Keys | Sequence[Keys] = (),
        impedance: Keys | Sequence[Keys] = (),
        progress: Progress = None,
        **options: Unpack[Options],
    ) -> Written:
        """Writes the outputs of a scene under `folder`: films, stacks, .npy, .zarr, .vti, .csv and Touchstone files.

        Each is a dict with a scene's keys, or a list of them, as data={"file": "e.vti", "quantities": ["E"]}.
        `grid` has evenly spaced axes by name, and is by default the antenna's.
        """
        tables = zip(OUTPUTS, (image, data, pattern, impedance), strict=True)
        keys: dict[str, Any] = {name: [given] if isinstance(given, Mapping) else given for name, given in tables}
        if not any(keys.values()):
            raise refusal("there is nothing to write", f"give any of {', '.join(OUTPUTS)}")
        keys["grid"] = self._grid(grid or {}) if image or data else None
        return self._write(_values.file_path(folder, "folder"), keys, progress, options)

    def _where(self, **given: Any) -> _points.Points:
        return _points.chosen(given, self.antenna.grid, self.wavelength)

    def _grid(self, axes: Any) -> dict[str, Any]:
        where = self._where(**axes) if isinstance(axes, Mapping) else None
        if not isinstance(where, _points.Axes):
            raise refusal("a picture or a file needs axes", "give x, y and z, or r, theta and phi, by name")
        return where.for_scene()

    def _floats(
        self, quantities: _core.Quantities, where: _points.Points, solver: _core.Options, watcher: Watcher
    ) -> tuple[NDArray[np.float32], Report]:
        if 0 in where.shape:
            return np.empty(0, np.float32), Report()
        floats, summary = self._solved.evaluate(quantities, where.for_library(), solver, watcher)
        return floats, report_of(summary)

    def _maps(self, names: tuple[str, ...], where: _points.Points, solver: _core.Options, watcher: Watcher) -> Maps:
        quantities = _quantities(names)
        (floats, report), widths, values = self._floats(quantities, where, solver, watcher), quantities.widths, {}
        count = len(floats) // sum(widths)
        for name, width in zip(names, widths, strict=True):
            own, floats = floats[: width * count], floats[width * count :]
            values[name] = where.arranged((own.view(np.complex64) if width == 2 else own)[None])[0, ...]
        return Maps(values, where.coordinates, self.frequency, report)

    def _write(self, folder: str, keys: Keys, progress: Progress, options: Keys) -> Written:
        text = _values.as_json(_values.plain(keys, "keys"))
        with _calls.watching(progress) as watcher:
            return written_of(*self._solved.write(text, folder, _calls.solver(options), watcher))

    def _picture(self, kind: str, keys: Keys, grid: Keys | None, progress: Progress, options: Keys) -> Picture:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            try:
                scene = {kind: [{"file": "picture.png", **keys}], "grid": grid}
                return Picture(self._write(folder, scene, progress, options).files[0].read_bytes())
            except ValueError as error:
                raise ValueError(_values.within_table(error, kind)) from None


def _solve_again(antenna: Antenna, frequency: float) -> Solution:
    return Solution(antenna, frequency, antenna._file.excite([frequency], False, None)[0])


def _names(quantities: Any) -> tuple[str, ...]:
    """Each once, and all known."""
    given = [quantities] if isinstance(quantities, str) or not isinstance(quantities, Iterable) else quantities
    names = tuple(dict.fromkeys(map(str, given)))
    if not names:
        raise refusal("no quantity was asked for", "name at least one, such as E")
    _quantities(names)
    return names

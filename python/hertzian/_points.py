"""Where a field is asked for, and how the library's results go back into that order."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _values
from ._values import Floats, Keys, refusal

UNITS = {"x": "m", "y": "m", "z": "m", "r": "m", "theta": "deg", "phi": "deg"}
_CARTESIAN, _SPHERICAL = ("x", "y", "z"), ("r", "theta", "phi")
#: Among fewer points, finding a grid would gain nothing.
_SMALLEST_MESH = 4096


class Axes:
    """Every combination of three rows of coordinates, each in any order."""

    def __init__(self, coordinates: dict[str, Floats]) -> None:
        self.coordinates = coordinates
        self.shape = tuple(len(row) for row in coordinates.values())
        self._rising, self._orders = zip(*map(_rising, coordinates.values()), strict=True)

    def for_library(self) -> tuple[bool, tuple[Floats, ...]]:
        return "r" in self.coordinates, self._rising

    def arranged(self, values: NDArray[Any]) -> NDArray[Any]:
        """From rows of flat values. It is a view, unless an axis neither rises nor falls."""
        values = values.reshape(len(values), *map(len, self._rising))
        for axis, order in enumerate(self._orders, 1):
            values = values if order is None else values[(slice(None),) * axis + (order,)]
        return values

    def part(self, index: tuple[slice, ...]) -> Axes:
        return Axes({name: row[part] for (name, row), part in zip(self.coordinates.items(), index, strict=True)})

    def for_scene(self) -> dict[str, Any]:
        """As a scene's grid, whose axes rise in even steps."""
        grid = {}
        for name, row in zip(self.coordinates, self._rising, strict=True):
            # Enough for coordinates that were rounded to f32.
            if not len(row) or np.ptp(row - np.linspace(row[0], row[-1], len(row))) * len(row) > 0.02 * np.ptp(row):
                raise refusal(
                    f"`{name}` must be evenly spaced for a picture or a file",
                    "make it with numpy.linspace; `evaluate` takes any axes",
                )
            grid[name] = {"from": row[0], "to": row[-1], "points": len(row)}
        return grid


def _rising(row: Floats) -> tuple[Floats, Any]:
    """The row sorted, and the index that brings it back if it needs one."""
    if len(row) < 2 or (row[1:] > row[:-1]).all():
        return row, None
    if (row[1:] < row[:-1]).all():
        return row[::-1].copy(), slice(None, None, -1)
    rising, order = np.unique(row, return_inverse=True)
    return rising, order


class Listed:
    """Points in an array of the shape (..., 3). Those of a `numpy.meshgrid` get the speed of a grid."""

    def __init__(self, points: Floats) -> None:
        self.coordinates, self.shape = {"points": points}, points.shape[:-1]
        self._mesh = _mesh(points.reshape(-1, 3)) if points.size >= 3 * _SMALLEST_MESH else None

    def for_library(self) -> Floats | tuple[bool, tuple[Floats, ...]]:
        return self._mesh[0].for_library() if self._mesh else self.coordinates["points"].reshape(-1, 3)

    def arranged(self, values: NDArray[Any]) -> NDArray[Any]:
        if self._mesh:
            axes, order = self._mesh
            values = axes.arranged(values).transpose(0, *(axis + 1 for axis in order))
        return values.reshape(len(values), *self.shape)

    def part(self, index: tuple[slice, ...]) -> Listed:
        return Listed(np.ascontiguousarray(self.coordinates["points"][index]))


def _mesh(points: Floats) -> tuple[Axes, list[int]] | None:
    """If these rows are every combination of three axes: those, and their order from the slowest to the fastest."""
    first, rest = points[0], points
    rows, order = [first[axis : axis + 1] for axis in range(3)], list[int]()
    while len(rest) > 1:
        changed = np.flatnonzero(rest[1] != first)
        if len(changed) != 1 or changed[0] in order:
            return None
        axis = int(changed[0])
        length = _run(rest[:, axis - 1], _run(rest[:, axis - 2], len(rest)))
        if len(rest) % length:
            return None
        rows[axis], order, rest = rest[:length, axis].copy(), [axis, *order], rest[::length]
    mesh = points.reshape(*(len(rows[axis]) for axis in order), 3)
    for axis, row in enumerate(rows):
        if not (mesh[..., axis] == row.reshape([-1 if axis == other else 1 for other in order])).all():
            return None
    return Axes(dict(zip(_CARTESIAN, rows, strict=True))), order + [axis for axis in range(3) if axis not in order]


def _run(values: Floats, most: int) -> int:
    """How many of the first are equal, up to `most`."""
    differs = values[:most] != values[0]
    return int(differs.argmax()) or most


Points: TypeAlias = "Axes | Listed"


def listed(points: Any, wavelength: float) -> Floats:
    return _values.vectors(_values.array(points, "points", "m", wavelength), "points")


def chosen(given: Keys, usual: Keys, wavelength: float) -> Points:
    """From `points`, or from axes of which any of x, y and z may be left at 0. If none is `given`, the `usual` ones."""
    given = {name: value for name, value in given.items() if value is not None} or usual
    if given.keys() == {"points"}:
        return Listed(listed(given["points"], wavelength))
    if not given:
        raise refusal("there are no points", "give x, y and z; or r, theta and phi; or `points`")
    if given.keys() != set(_SPHERICAL) and not given.keys() <= set(_CARTESIAN):
        raise refusal(f"{', '.join(given)} make no grid", "give x, y and z; or all of r, theta and phi; or `points`")
    names = _SPHERICAL if "r" in given else _CARTESIAN
    return Axes({name: _values.row(given.get(name, 0), name, UNITS[name], wavelength) for name in names})


def boxes(index: tuple[slice, ...], most_points: int) -> Iterator[tuple[slice, ...]]:
    """Halves a box until its parts are small enough. Compact parts are quickest."""
    lengths = [part.stop - part.start for part in index]
    if math.prod(lengths) > most_points:
        axis = lengths.index(max(lengths))
        middle = index[axis].start + lengths[axis] // 2
        for half in slice(index[axis].start, middle), slice(middle, index[axis].stop):
            yield from boxes((*index[:axis], half, *index[axis + 1 :]), most_points)
    elif 0 not in lengths:
        yield index

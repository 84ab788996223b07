"""The points at which a field is asked for: a grid's three axes, or a list.

The library takes rising axes and returns flat arrays. These classes sort the axes on the way in, and give the results
the user's order and shape on the way out.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _values
from ._errors import input_error
from ._values import Floats, Keys

UNITS = {"x": "m", "y": "m", "z": "m", "r": "m", "theta": "deg", "phi": "deg"}
_CARTESIAN, _SPHERICAL = ("x", "y", "z"), ("r", "theta", "phi")
#: A list with fewer points is not tested for being a grid, since that would save no time.
_FEWEST_GRID_POINTS = 4096


class Axes:
    """A grid: every combination of the coordinates on three axes, each of the shape (n,) and in any order."""

    def __init__(self, coordinates: dict[str, Floats]) -> None:
        self.coordinates = coordinates
        self.shape = tuple(len(row) for row in coordinates.values())
        self._rising, self._orders = zip(*map(_rising, coordinates.values()), strict=True)

    def for_library(self) -> tuple[bool, tuple[Floats, ...]]:
        """Whether the grid is spherical, and its rising axes."""
        return "r" in self.coordinates, self._rising

    def arranged(self, values: NDArray[Any]) -> NDArray[Any]:
        """Gives the library's (k, points) values the shape (k, *self.shape), in the order of the user's axes.

        The result is a view, unless an axis neither rises nor falls.
        """
        values = values.reshape(len(values), *map(len, self._rising))
        for axis, order in enumerate(self._orders, 1):
            values = values if order is None else values[(slice(None),) * axis + (order,)]
        return values

    def part(self, index: tuple[slice, ...]) -> Axes:
        """The box of the grid that three slices select."""
        return Axes({name: row[part] for (name, row), part in zip(self.coordinates.items(), index, strict=True)})

    def evenly_spaced(self) -> dict[str, tuple[float, float, int]]:
        """Each axis's lowest coordinate, highest coordinate and number of points, for a picture or a file."""
        axes = {}
        for name, row in zip(self.coordinates, self._rising, strict=True):
            # The tolerance, about 2% of a step, allows for coordinates that were rounded to f32.
            if not len(row) or np.ptp(row - np.linspace(row[0], row[-1], len(row))) * len(row) > 0.02 * np.ptp(row):
                raise input_error(
                    f"`{name}` must be evenly spaced for a picture or a file",
                    "make it with numpy.linspace; `evaluate` takes any axes",
                )
            axes[name] = row[0], row[-1], len(row)
        return axes


def _rising(row: Floats) -> tuple[Floats, Any]:
    """The distinct coordinates in rising order, and the index that restores the given order, or None if they rose."""
    if len(row) < 2 or (row[1:] > row[:-1]).all():
        return row, None
    if (row[1:] < row[:-1]).all():
        return row[::-1].copy(), slice(None, None, -1)
    rising, order = np.unique(row, return_inverse=True)
    return rising, order


class PointList:
    """Points in an array of the shape (..., 3), with the methods of `Axes`.

    Points that form a grid, as those from `numpy.meshgrid` do, go to the library as one, which is much quicker.
    """

    def __init__(self, points: Floats) -> None:
        self.coordinates, self.shape = {"points": points}, points.shape[:-1]
        self._grid = _detect_grid(points.reshape(-1, 3)) if points.size >= 3 * _FEWEST_GRID_POINTS else None

    def for_library(self) -> Floats | tuple[bool, tuple[Floats, ...]]:
        return self._grid[0].for_library() if self._grid else self.coordinates["points"].reshape(-1, 3)

    def arranged(self, values: NDArray[Any]) -> NDArray[Any]:
        if self._grid:
            axes, order = self._grid
            values = axes.arranged(values).transpose(0, *(axis + 1 for axis in order))
        return values.reshape(len(values), *self.shape)

    def part(self, index: tuple[slice, ...]) -> PointList:
        return PointList(np.ascontiguousarray(self.coordinates["points"][index]))


def _detect_grid(points: Floats) -> tuple[Axes, list[int]] | None:
    """The axes whose combinations are these (n, 3) points, and their order from the slowest to the fastest; or None.

    Each pass finds the fastest axis that is left, from the one coordinate that differs between the first two points,
    and then keeps one point from each run along that axis. The last step checks every point against the axes.
    """
    first, rest = points[0], points
    rows, order = [first[axis : axis + 1] for axis in range(3)], list[int]()
    while len(rest) > 1:
        changed = np.flatnonzero(rest[1] != first)
        if len(changed) != 1 or changed[0] in order:
            return None
        axis = int(changed[0])
        length = _leading_equal(rest[:, axis - 1], _leading_equal(rest[:, axis - 2], len(rest)))
        if len(rest) % length:
            return None
        rows[axis], order, rest = rest[:length, axis].copy(), [axis, *order], rest[::length]
    shaped = points.reshape(*(len(rows[axis]) for axis in order), 3)
    for axis, row in enumerate(rows):
        if not (shaped[..., axis] == row.reshape([-1 if axis == other else 1 for other in order])).all():
            return None
    return Axes(dict(zip(_CARTESIAN, rows, strict=True))), order + [axis for axis in range(3) if axis not in order]


def _leading_equal(values: Floats, most: int) -> int:
    """How many values at the start equal the first one, up to `most`."""
    differs = values[:most] != values[0]
    return int(differs.argmax()) or most


Points: TypeAlias = "Axes | PointList"


def positions(points: Any, wavelength: float) -> Floats:
    """A `points` argument as an array of the shape (..., 3), in m."""
    return _values.vectors(_values.array(points, "points", "m", wavelength), "points")


def from_keywords(given: Keys, default: Keys, wavelength: float) -> Points:
    """The points that the keywords in `given` name, or else those in `default`.

    The keywords are `points`; or all of r, theta and phi; or any of x, y and z, of which the others are then 0.
    """
    given = {name: value for name, value in given.items() if value is not None} or default
    if given.keys() == {"points"}:
        return PointList(positions(given["points"], wavelength))
    if not given:
        raise input_error("there are no points", "give x, y and z; or r, theta and phi; or `points`")
    if given.keys() != set(_SPHERICAL) and not given.keys() <= set(_CARTESIAN):
        raise input_error(
            f"{', '.join(given)} make no grid", "give x, y and z; or all of r, theta and phi; or `points`"
        )
    names = _SPHERICAL if "r" in given else _CARTESIAN
    return Axes({name: _values.array_1d(given.get(name, 0), name, UNITS[name], wavelength) for name in names})


def boxes(index: tuple[slice, ...], most_points: int) -> Iterator[tuple[slice, ...]]:
    """Bisects a box along its longest side until no part has more than `most_points`. Compact boxes are quickest."""
    lengths = [part.stop - part.start for part in index]
    if math.prod(lengths) > most_points:
        axis = lengths.index(max(lengths))
        middle = index[axis].start + lengths[axis] // 2
        for half in slice(index[axis].start, middle), slice(middle, index[axis].stop):
            yield from boxes((*index[:axis], half, *index[axis + 1 :]), most_points)
    elif 0 not in lengths:
        yield index

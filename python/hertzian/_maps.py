"""The result of `Solution.evaluate`: an array for each quantity, and the points' coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from _hertzian import _core

from ._points import UNITS
from ._results import Report
from ._values import Floats

if TYPE_CHECKING:
    import xarray


class Maps(Mapping[str, NDArray[Any]]):
    """An array for each quantity, by its name: complex64 for a component, and otherwise float32.

    Each has the shape (nx, ny, nz) or (nr, ntheta, nphi) of the grid, or the shape (...) of listed points, and is in
    the SI unit that `units` gives. The value at a point on a source is NaN.

    Attributes:
        coordinates: The three axes by name, each (n,) in m or degrees; or else "points", (..., 3) in m.
        frequency: In Hz.
        report: How the values were computed and verified.
        index: The slices that a tile covers in the whole grid: `whole[tile.index] = tile["E"]`.
    """

    def __init__(
        self, values: dict[str, NDArray[Any]], coordinates: dict[str, Floats], frequency: float, report: Report
    ) -> None:
        self._values, self.coordinates, self.frequency, self.report = values, coordinates, frequency, report
        self.index: tuple[slice, ...] = (slice(None),) * len(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of each array."""
        return next(iter(self._values.values())).shape

    @property
    def units(self) -> dict[str, str]:
        """The unit of each quantity, such as "V/m"."""
        return dict(zip(self, _core.Quantities(list(self)).units, strict=True))

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<Maps: {', '.join(self)} with the shape {self.shape}, at {self.frequency:g} Hz>"

    def to_xarray(self) -> xarray.Dataset:
        """An `xarray.Dataset` with named axes and units, which shares the arrays' memory."""
        try:
            import xarray
        except ImportError as error:
            raise ImportError("to_xarray() needs xarray\n  help: pip install xarray") from error

        dimensions = tuple(self.coordinates)
        along: dict[str, tuple[tuple[str, ...], Floats]]
        along = {name: ((name,), values) for name, values in self.coordinates.items()}
        if "points" in self.coordinates:
            count = len(self.shape)
            dimensions = ("point",) if count == 1 else tuple(f"point_{number}" for number in range(count))
            along = {name: (dimensions, self.coordinates["points"][..., axis]) for axis, name in enumerate("xyz")}
        coordinates = {name: (*one, {"units": UNITS[name].replace("deg", "degree")}) for name, one in along.items()}
        variables = {name: (dimensions, self[name], {"units": unit}) for name, unit in self.units.items()}
        return xarray.Dataset(variables, coordinates, {"frequency": self.frequency})

"""What an antenna is made of. Each class has the name and the keys of a scene's table."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _hertzian import _core

from . import _values
from ._calls import WrongKeyword, check_keywords
from ._values import FilePath, Floats, Keys, Number, Phasor, Vector, refusal

#: The library refuses any input file that is larger.
_MOST_BYTES = 1 << 30


class _Keywords(type):
    """Takes `from`, which Python does not allow as a parameter, and makes a wrong keyword a ValueError too."""

    if not TYPE_CHECKING:

        def __call__(cls, *values: Any, **keys: Any) -> Any:
            if cls.__module__ != __name__ or not dataclasses.is_dataclass(cls):
                return super().__call__(*values, **keys)
            if "from" in keys and "from_" not in keys:
                keys["from_"] = keys.pop("from")
            check_keywords(keys, cls.__dataclass_fields__)
            try:
                return super().__call__(*values, **keys)
            except TypeError as error:
                raise WrongKeyword(str(error).replace(".__init__()", "")) from None

        @property
        def __signature__(cls) -> Any:
            import inspect

            return inspect.signature(cls.__init__.__get__(cls))


class Source(metaclass=_Keywords):
    """Anything that an `Antenna` holds. A source never changes: `dataclasses.replace` gives another."""


class _Table(Source):
    """A source that a scene writes as a table. It holds its values as plain tuples, and None for a key left out."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @classmethod
    def _heading(cls) -> str:
        return next(kind for kind in cls.__mro__ if kind.__module__ == __name__).__name__.lower()

    @classmethod
    def _unchecked(cls, keys: Keys) -> _Table:
        source = object.__new__(cls)
        vars(source).update(dict.fromkeys(cls.__dataclass_fields__))
        vars(source).update(
            {"from_" if key == "from" else key: _values.plain(value, key) for key, value in keys.items()}
        )
        return source

    def _given(self) -> dict[str, Any]:
        return {key: value for key in self.__dataclass_fields__ if (value := getattr(self, key)) is not None}

    def _keys(self) -> dict[str, Any]:
        return {key.rstrip("_"): value for key, value in self._given().items()}

    def __post_init__(self) -> None:
        vars(self).update({key: _values.plain(value, key) for key, value in self._given().items()})
        self._check()

    def _check(self) -> None:
        heading = self._heading()
        try:
            _core.SceneFile(_values.as_json({"wavelength": 1, heading: [self._keys()]})).check()
        except ValueError as error:
            message = _values.within_table(error, heading)
            raise ValueError(f"{type(self).__name__}: {message.replace(f'`{heading}.0`', 'it')}") from None

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self._given().items())
        return f"{type(self).__name__}({', '.join(given)})"


class _File(_Table):
    """It holds the file's bytes, so that it stays the same in another process, or after the file has changed."""

    file: FilePath
    _bytes: bytes

    def _check(self) -> None:
        with open(_values.file_path(self.file, "file"), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > _MOST_BYTES:
                raise refusal(f"{self.file}: the file is larger than 1 GiB", "check that it is the right file")
            # A pipe or a device does not know its size.
            vars(self)["_bytes"] = file.read(size or _MOST_BYTES + 1)


@dataclass(frozen=True, repr=False)
class Dipole(_Table):
    """A short current.

    Attributes:
        position: By default, the origin.
        direction: Along the current, of any length but 0. By default, along z.
        current: Peak and complex; by default 1 A.
        length: By default 1 m, with a warning.
        phase: Advances the phase, in degrees.
        moment: Three complex numbers in A·m, in place of direction, current and length.
    """

    position: Vector | None = None
    _: KW_ONLY
    direction: Vector | None = None
    current: Phasor | None = None
    length: Number | None = None
    phase: Number | None = None
    moment: Sequence[Phasor] | NDArray[Any] | None = None


@dataclass(frozen=True, repr=False)
class Loop(_Table):
    """A small loop, with the keys of a `Dipole`. `direction` is its axis, `area` counts all turns, `moment` is A·m²."""

    position: Vector | None = None
    _: KW_ONLY
    direction: Vector | None = None
    current: Phasor | None = None
    area: Number | None = None
    phase: Number | None = None
    moment: Sequence[Phasor] | NDArray[Any] | None = None


@dataclass(frozen=True, repr=False)
class Wire(_Table):
    """A straight wire with a given current, which flows from `from_` towards `to`.

    Attributes:
        current: I₀ in I₀·sin(k(L/2 − |s|)); for the other distributions, the current at the feed. By default 1 A.
        phase: Advances the phase, in degrees.
        distribution: By default "sinusoidal".
        feed: By default "centre". A monopole stands on the ground with "from".
        accurate_from: Not needed: the field is right at any distance.
    """

    from_: Vector
    to: Vector
    _: KW_ONLY
    current: Phasor | None = None
    phase: Number | None = None
    distribution: Literal["sinusoidal", "triangular", "uniform"] | None = None
    feed: Literal["centre", "center", "from", "to"] | None = None
    accurate_from: Number | None = None


@dataclass(frozen=True, repr=False)
class Array(_Table):
    """A lattice of equal elements, with the keys of a `Dipole` or a `Loop`. `position` is its centre.

    Attributes:
        count: Elements along x, y and z.
        spacing: The distances between them.
        steer: The beam's direction, as {"theta": 20, "phi": 0}.
        focus: A point at which all elements arrive in phase, in place of `steer`.
        taper: "uniform", "hamming", or {"chebyshev": 30} for side lobes 30 dB down.
    """

    count: Sequence[int] | NDArray[Any]
    spacing: Vector
    _: KW_ONLY
    steer: Mapping[str, Number] | None = None
    focus: Vector | None = None
    taper: Literal["uniform", "hamming"] | Mapping[str, Number] | None = None
    kind: Literal["dipole", "loop"] | None = None
    position: Vector | None = None
    direction: Vector | None = None
    current: Phasor | None = None
    length: Number | None = None
    area: Number | None = None
    phase: Number | None = None
    moment: Sequence[Phasor] | NDArray[Any] | None = None


@dataclass(frozen=True, repr=False)
class Table(_File):
    """A source in each row of a text file, which is read at once. The keys of a `Dipole` give what it leaves out.

    Attributes:
        header: A name for each field of a row, in place of the file's own, with "" for one that is not read.
        columns: The file's headers where they differ from ours, as {"x": "East"}.
        decimal: For a file whose numbers could be read either way.
    """

    file: FilePath
    _: KW_ONLY
    header: Sequence[str] | None = None
    columns: Mapping[str, str] | None = None
    decimal: Literal[".", ","] | None = None
    kind: Literal["dipole", "loop"] | None = None
    position: Vector | None = None
    direction: Vector | None = None
    current: Phasor | None = None
    length: Number | None = None
    area: Number | None = None
    phase: Number | None = None
    moment: Sequence[Phasor] | NDArray[Any] | None = None


@dataclass(frozen=True, repr=False)
class Nec(_File):
    """A NEC deck, or the output of NEC-2, which is read at once. It supplies the ground unless the antenna has one.

    Attributes:
        solution: Which to take, from 0, if the file has several at one frequency.
        accurate_from: Not needed: the field is right at any distance.
    """

    file: FilePath
    _: KW_ONLY
    solution: int | None = None
    accurate_from: Number | None = None


@dataclass(frozen=True, repr=False)
class Conductor(_Table):
    """A wire whose current is solved. Conductors are joined where they meet.

    Attributes:
        points: The ends and the bends, in place of `from_` and `to`.
        radius: Required.
        segments: About how many. By default that follows from the wavelength.
        conductivity: In S/m: 5.8e7 for copper. By default it is perfect.
    """

    from_: Vector | None = None
    to: Vector | None = None
    radius: Number | None = None
    _: KW_ONLY
    points: Sequence[Vector] | NDArray[Any] | None = None
    segments: int | None = None
    conductivity: Number | None = None


@dataclass(frozen=True, repr=False)
class Port(_Table):
    """A source in the conductor that passes through `position`: a peak `voltage`, by default 1 V, or a `current`."""

    position: Vector
    _: KW_ONLY
    voltage: Phasor | None = None
    current: Phasor | None = None


@dataclass(frozen=True, repr=False)
class Load(_Table):
    """A circuit in series with the conductor at `position`. Its own parts are in series unless they are `parallel`."""

    position: Vector
    _: KW_ONLY
    resistance: Number | None = None
    inductance: Number | None = None
    capacitance: Number | None = None
    parallel: bool | None = None


TABLES: dict[str, type[_Table]] = {
    kind._heading(): kind for kind in (Dipole, Loop, Wire, Array, Table, Nec, Conductor, Port, Load)
}


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Dipoles(Source):
    """Many point sources, from arrays of the shape (..., 3), which are broadcast together and copied.

    Attributes:
        positions: In m, with the shape (n, 3).
        moments: Complex, in A·m, or in A·m² for loops.
    """

    positions: Floats
    moments: NDArray[np.complex128]
    kind: Literal["dipole", "loop"]

    def __init__(self, positions: ArrayLike, moments: ArrayLike, kind: Literal["dipole", "loop"] = "dipole") -> None:
        if not isinstance(kind, str) or kind not in ("dipole", "loop"):
            raise refusal(f"unknown kind `{kind}`", "the choices are dipole, loop")
        given = {
            "positions": _values.array(positions, "positions", "m"),
            "moments": _values.phasors(moments, "moments"),
        }
        shapes = [_values.vectors(values, name).shape for name, values in given.items()]
        try:
            shape = shapes[0] if shapes[0] == shapes[1] else np.broadcast_shapes(*shapes)
        except ValueError:
            cause = f"`positions` has the shape {shapes[0]}, but `moments` has {shapes[1]}"
            raise refusal(cause, "give a moment for each position, or one for all") from None
        for name, values in given.items():
            copy = np.empty(shape, values.dtype)
            copy[...] = _values.vectors(values, name)
            rows = copy.reshape(-1, 3)
            if not np.isfinite(rows).all():
                row = np.isfinite(rows).all(axis=1).argmin()
                raise refusal(f"row {row} of `{name}` is not finite: {rows[row]}", "check its numbers and their units")
            rows.flags.writeable = False
            vars(self)[name] = rows
        vars(self)["kind"] = kind

    def __reduce__(self) -> tuple[Any, ...]:
        return Dipoles, (self.positions, self.moments, self.kind)

    def __repr__(self) -> str:
        return f"<Dipoles: {len(self.positions)} of the kind {self.kind!r}>"

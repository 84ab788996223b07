"""Numbers, arrays and keys as people have them, to what the library takes."""

from __future__ import annotations

import json
import math
import numbers
import os
import reprlib
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _hertzian import _core

#: In SI units or degrees, or text with a unit.
Number: TypeAlias = "float | str | np.floating[Any] | np.integer[Any]"
Phasor: TypeAlias = "complex | Number | Sequence[Number]"
Vector: TypeAlias = "Sequence[Number] | NDArray[Any]"
Numbers: TypeAlias = "ArrayLike | Sequence[Any] | Mapping[str, Any]"
Keys: TypeAlias = "Mapping[str, Any]"
FilePath: TypeAlias = "str | os.PathLike[str]"
Floats: TypeAlias = "NDArray[np.float64]"

#: No key of a scene is nested more deeply, so a list that holds itself ends here.
_DEEPEST = 16


def refusal(cause: str, remedy: str) -> ValueError:
    """In the form of the library's errors."""
    return ValueError(f"{cause}\n  help: {remedy}")


def within_table(error: ValueError, heading: str) -> str:
    """Its message, for a user who gave the keys of a scene's only such table as keywords."""
    return str(error).replace(f"{heading}.0.", "").removeprefix(f"{heading}.0: ")


def plain(value: Any, name: str, depth: int = 0) -> Any:
    """A copy in Python's own numbers, tuples and dicts. The key `from_` is `from`, and a key that is None is left out."""
    if hasattr(value, "__array__"):
        value = _any_array(value, name).tolist()
    if isinstance(value, str | bool) or (isinstance(value, int) and abs(value) < 1 << 63):
        return value
    if isinstance(value, float | numbers.Complex):
        given: Any = value
        # JSON has no NaN. As text, it is refused by the scene's reader, which knows the key.
        if not (abs(given.real) <= sys.float_info.max and abs(given.imag) <= sys.float_info.max):
            return "nan"
        return float(given) if isinstance(value, float | numbers.Real) else complex(given)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping) and depth < _DEEPEST:
        entries = ((str(key), item) for key, item in value.items() if item is not None)
        return {key.replace("from_", "from"): plain(item, key, depth + 1) for key, item in entries}
    if isinstance(value, Iterable) and not isinstance(value, bytes | set | frozenset) and depth < _DEEPEST:
        return tuple(plain(item, name, depth + 1) for item in value)
    raise refusal(f"`{name}` cannot hold {reprlib.repr(value)}", "give numbers, text, lists, arrays or dicts")


#: A `plain` value as a scene has it.
as_json = json.JSONEncoder(ensure_ascii=False, default=lambda phasor: (phasor.real, phasor.imag)).encode


def file_path(path: Any, name: str) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise refusal(f"`{name}` must be a path, not {reprlib.repr(path)}", "give text or a pathlib.Path")
    return os.fsdecode(path)


def array(values: Any, name: str, unit: str, wavelength: float | None = None) -> Floats:
    """Real numbers in `unit`, contiguous. They are not copied if they are so already."""
    found = _any_array(values, name)
    if found.dtype.kind in "fiu":
        return found.astype(np.float64, order="C", copy=not found.flags.aligned)
    if found.dtype.kind not in "UO":
        raise refusal(f"`{name}` must be real numbers, not {found.dtype}", f"give them in {unit}")

    def parse(item: Any) -> float:
        if not isinstance(item, str | numbers.Real):
            raise refusal(f"`{name}` must be real numbers, not {reprlib.repr(item)}", f"give them in {unit}")
        try:
            return _core.parse_number(item, unit, wavelength) if isinstance(item, str) else float(item)
        except (ValueError, OverflowError) as error:
            raise ValueError(f"{name}: {error}") from None

    # Beside text, NumPy would have turned the numbers into text with fewer digits.
    return np.reshape([parse(item) for item in np.asarray(values, object).flat], found.shape).astype(np.float64)


def phasors(values: Any, name: str) -> NDArray[np.complex128]:
    found = _any_array(values, name)
    are_numbers = found.dtype.kind == "O" and all(isinstance(item, numbers.Complex) for item in found.flat)
    if found.dtype.kind not in "fiuc" and not are_numbers:
        raise refusal(f"`{name}` must be real or complex numbers, not {found.dtype}", "give them in SI units")
    try:
        return found.astype(np.complex128, copy=False)
    except OverflowError as error:
        raise ValueError(f"{name}: {error}") from None


def _any_array(values: Any, name: str) -> NDArray[Any]:
    if type(values) is np.ndarray:
        return values
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise refusal(f"`{name}` has masked values", "leave them out, or fill them in")
    # Those of astropy, unyt and pint. NumPy would take centimetres for metres.
    if hasattr(values, "to_value") or hasattr(values, "to_base_units"):
        raise refusal(
            f"`{name}` has units from another package", 'give plain numbers in SI units, or text such as "3 cm"'
        )
    try:
        return np.asarray(values)
    except (ValueError, TypeError) as error:
        raise refusal(f"`{name}` is not an array: {error}", "give rows of equal length") from None


def vectors(values: NDArray[Any], name: str) -> NDArray[Any]:
    """Checks that the last index is x, y and z. An empty list stands for no vectors."""
    if values.shape[-1:] == (3,):
        return values
    if values.shape == (0,):
        return values.reshape(0, 3)
    remedy = "move the first index last, as with numpy.moveaxis(a, 0, -1)" if values.shape[:1] == (3,) else ""
    raise refusal(f"`{name}` must have the shape (..., 3), not {values.shape}", remedy or "give x, y and z of each")


def number(value: Any, name: str, unit: str, wavelength: float | None = None) -> float:
    """One that is above 0."""
    if isinstance(value, float) and 0 < value < math.inf:
        return float(value)
    found = array(value, name, unit, wavelength)
    if found.size != 1 or not 0 < found.item() < math.inf:
        raise refusal(f"`{name}` must be one finite number above 0, not {reprlib.repr(value)}", f"give it in {unit}")
    return float(found.item())


def row(values: Any, name: str, unit: str, wavelength: float | None = None) -> Floats:
    """Finite numbers along one index: from one, several, or a scene's range with `from`, `to` and `points`."""
    if type(values) in (float, int) and abs(values) < 1e300:
        return np.array([values], float)
    if isinstance(values, Mapping):
        values = _range(plain(values, name), name, unit, wavelength)
    found = array(values, name, unit, wavelength)
    if sum(length != 1 for length in found.shape) > 1:
        raise refusal(f"`{name}` must have one index, not the shape {found.shape}", "give one number, or a row of them")
    if not np.isfinite(found).all():
        raise refusal(f"`{name}` has a number that is not finite", f"give them in {unit}")
    return found.flatten()


def _range(keys: Keys, name: str, unit: str, wavelength: float | None) -> Floats:
    count, scale = keys.get("points"), keys.get("scale", "linear")
    is_count = isinstance(count, int | float) and count == int(count) and 1 <= count <= 1e9
    if keys.keys() - {"scale"} != {"from", "to", "points"} or not is_count or scale not in ("linear", "log"):
        raise refusal(f"`{name}` is not a range: {keys}", 'write it like {"from": 0, "to": 1, "points": 101}')
    first, last = row([keys["from"], keys["to"]], name, unit, wavelength)
    if scale == "log" and not first * last > 0:
        raise refusal(f"`{name}` cannot run from {first} to {last} in equal ratios", "keep it on one side of 0")
    return np.asarray((np.linspace if scale == "linear" else np.geomspace)(first, last, int(keys["points"])))

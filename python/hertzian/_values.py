"""Checks the numbers, arrays and dicts that users give, and converts them to what the library takes.

In each function, `name` is the argument's name for messages, `unit` is the SI unit of the result, and `wavelength` in
m is what "lambda" stands for in text.
"""

from __future__ import annotations

import json
import math
import numbers
import operator
import os
import reprlib
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from _hertzian import _core

from ._errors import input_error

#: A number in SI units or degrees, or text with a unit.
Number: TypeAlias = "float | str | np.floating[Any] | np.integer[Any]"
#: A complex number, a real one, or [re, im].
Phasor: TypeAlias = "complex | Number | Sequence[Number]"
#: x, y and z: the shape (3,).
Vector: TypeAlias = "Sequence[Number] | NDArray[Any]"
#: One number, several with the shape (n,), or a scene's range such as {"from": 0, "to": 1, "points": 101}.
Numbers: TypeAlias = "ArrayLike | Sequence[Any] | Mapping[str, Any]"
Keys: TypeAlias = "Mapping[str, Any]"
FilePath: TypeAlias = "str | os.PathLike[str]"
Floats: TypeAlias = "NDArray[np.float64]"

#: No key of a scene is nested more deeply. The limit ends the recursion into a list that contains itself.
_MAX_DEPTH = 16


def to_builtins(value: Any, name: str, depth: int = 0) -> Any:
    """A deep copy made of Python's own numbers, text, tuples and dicts.

    In a dict, the key `from_` becomes `from`, and an entry whose value is None is left out.
    """
    if hasattr(value, "__array__"):
        value = _any_array(value, name).tolist()
    if isinstance(value, str | bool) or (isinstance(value, int) and abs(value) < 1 << 63):
        return value
    if isinstance(value, float | numbers.Complex):
        given: Any = value
        # JSON has no NaN or infinity. The scene's reader refuses the text "nan", and its message names the key.
        if not (abs(given.real) <= sys.float_info.max and abs(given.imag) <= sys.float_info.max):
            return "nan"
        return float(given) if isinstance(value, float | numbers.Real) else complex(given)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping) and depth < _MAX_DEPTH:
        entries = ((str(key), item) for key, item in value.items() if item is not None)
        return {key.replace("from_", "from"): to_builtins(item, key, depth + 1) for key, item in entries}
    if isinstance(value, Iterable) and not isinstance(value, bytes | set | frozenset) and depth < _MAX_DEPTH:
        return tuple(to_builtins(item, name, depth + 1) for item in value)
    raise input_error(f"`{name}` cannot hold {reprlib.repr(value)}", "give numbers, text, lists, arrays or dicts")


#: Encodes a result of `to_builtins` as JSON. A complex number becomes [re, im], as in a scene.
as_json = json.JSONEncoder(ensure_ascii=False, default=lambda phasor: (phasor.real, phasor.imag)).encode


def file_path(path: Any, name: str) -> str:
    """A path as text."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise input_error(f"`{name}` must be a path, not {reprlib.repr(path)}", "give text or a pathlib.Path")
    return os.fsdecode(path)


def array(values: Any, name: str, unit: str, wavelength: float | None = None) -> Floats:
    """A contiguous float64 array of the same shape. An array that is one already is not copied."""
    found = _any_array(values, name)
    if found.dtype.kind in "fiu":
        return found.astype(np.float64, order="C", copy=not found.flags.aligned)
    if found.dtype.kind not in "UO":
        raise input_error(f"`{name}` must be real numbers, not {found.dtype}", f"give them in {unit}")

    def parse(item: Any) -> float:
        if not isinstance(item, str | numbers.Real):
            raise input_error(f"`{name}` must be real numbers, not {reprlib.repr(item)}", f"give them in {unit}")
        try:
            return _core.parse_number(item, name, unit, wavelength) if isinstance(item, str) else float(item)
        except OverflowError as error:
            raise input_error(str(error), f"give numbers in {unit}", place=name) from None

    # `found` is not used here: in a list that has text, NumPy turns the numbers into text too, and loses digits.
    return np.reshape([parse(item) for item in np.asarray(values, object).flat], found.shape).astype(np.float64)


def phasors(values: Any, name: str) -> NDArray[np.complex128]:
    """A complex128 array of the same shape."""
    found = _any_array(values, name)
    are_numbers = found.dtype.kind == "O" and all(isinstance(item, numbers.Complex) for item in found.flat)
    if found.dtype.kind not in "fiuc" and not are_numbers:
        raise input_error(f"`{name}` must be real or complex numbers, not {found.dtype}", "give them in SI units")
    try:
        return found.astype(np.complex128, copy=False)
    except OverflowError as error:
        raise input_error(str(error), "give numbers in SI units", place=name) from None


def _any_array(values: Any, name: str) -> NDArray[Any]:
    """As `numpy.asarray`, but refuses the arrays whose masks or units that would silently drop."""
    if type(values) is np.ndarray:
        return values
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise input_error(f"`{name}` has masked values", "leave them out, or fill them in")
    # These methods mark the quantities of astropy, unyt and pint, whose centimetres NumPy would take for metres.
    if hasattr(values, "to_value") or hasattr(values, "to_base_units"):
        raise input_error(
            f"`{name}` has units from another package", 'give plain numbers in SI units, or text such as "3 cm"'
        )
    try:
        return np.asarray(values)
    except (ValueError, TypeError) as error:
        raise input_error(f"`{name}` is not an array: {error}", "give rows of equal length") from None


def vectors(values: NDArray[Any], name: str) -> NDArray[Any]:
    """Checks that `values` has the shape (..., 3). An empty list becomes the shape (0, 3)."""
    if values.shape[-1:] == (3,):
        return values
    if values.shape == (0,):
        return values.reshape(0, 3)
    remedy = "move the first index last, as with numpy.moveaxis(a, 0, -1)" if values.shape[:1] == (3,) else ""
    raise input_error(f"`{name}` must have the shape (..., 3), not {values.shape}", remedy or "give x, y and z of each")


def positive_number(value: Any, name: str, unit: str, wavelength: float | None = None) -> float:
    """One finite number above 0."""
    if isinstance(value, float) and 0 < value < math.inf:
        return float(value)
    found = array(value, name, unit, wavelength)
    if found.size != 1 or not 0 < found.item() < math.inf:
        raise input_error(
            f"`{name}` must be one finite number above 0, not {reprlib.repr(value)}", f"give it in {unit}"
        )
    return float(found.item())


def whole_number(value: Any, name: str, least: int = 1) -> int:
    """An integer from `least` up."""
    if not hasattr(value, "__index__") or not least <= operator.index(value) <= sys.maxsize:
        raise input_error(f"`{name}` must be a whole number from {least}, not {value!r}", "give an int")
    return operator.index(value)


def array_1d(values: Any, name: str, unit: str, wavelength: float | None = None) -> Floats:
    """Finite numbers with the shape (n,), from one number, several, or a range with `from`, `to` and `points`."""
    if type(values) in (float, int) and abs(values) < 1e300:
        return np.array([values], float)
    if isinstance(values, Mapping):
        values = _range(to_builtins(values, name), name, unit, wavelength)
    found = array(values, name, unit, wavelength)
    if sum(length != 1 for length in found.shape) > 1:
        raise input_error(
            f"`{name}` must have one index, not the shape {found.shape}", "give one number, or a row of them"
        )
    if not np.isfinite(found).all():
        raise input_error(f"`{name}` has a number that is not finite", f"give them in {unit}")
    return found.flatten()


def _range(keys: Keys, name: str, unit: str, wavelength: float | None) -> Floats:
    """The numbers of a scene's range, in equal steps or, with "scale": "log", in equal ratios."""
    count, scale = keys.get("points"), keys.get("scale", "linear")
    is_count = isinstance(count, int | float) and count == int(count) and 1 <= count <= 1e9
    if keys.keys() - {"scale"} != {"from", "to", "points"} or not is_count or scale not in ("linear", "log"):
        raise input_error(f"`{name}` is not a range: {keys}", 'write it like {"from": 0, "to": 1, "points": 101}')
    first, last = array_1d([keys["from"], keys["to"]], name, unit, wavelength)
    if scale == "log" and not first * last > 0:
        raise input_error(f"`{name}` cannot run from {first} to {last} in equal ratios", "keep it on one side of 0")
    return np.asarray((np.linspace if scale == "linear" else np.geomspace)(first, last, int(keys["points"])))

"""Errors and warnings have their parts as attributes, and name features as Python does."""

import errno
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import FREQUENCY, few_dipoles, half_wave

import hertzian as hz
from _hertzian.messages import os_error_arguments

UP = [0, 0, 1]
BAD_SCENE = "wavelength = 1\n[[dipole]]\nlenght = 1\n"
STRAY_PORT = hz.Antenna([*half_wave().sources, hz.Port([5, 5, 5])])


def after_pickling(raised: BaseException) -> Any:
    copy = pickle.loads(pickle.dumps(raised))
    assert (type(copy), str(copy), vars(copy)) == (type(raised), str(raised), vars(raised))
    return copy


@pytest.mark.parametrize(
    ("call", "category", "kind", "place"),
    [
        (lambda: hz.load("bad.toml"), ValueError, "input", "bad.toml:3"),
        (lambda: hz.load("bad.toml", ground__=1), ValueError, "input", "the override ground__=1"),
        (lambda: hz.Wire([0, 0], UP), ValueError, "input", "Wire"),
        (lambda: hz.Antenna([]), ValueError, "input", None),
        (lambda: half_wave().excite("145 m"), ValueError, "input", "frequency"),
        (lambda: STRAY_PORT.sweep([2e8, 3e8]), ValueError, "input", "port.1"),
        (lambda: hz.load("absent.toml"), FileNotFoundError, "file", None),
        (lambda: few_dipoles().fields(UP, backend="gpu", adapter="no such card"), hz.DeviceError, "device", None),
    ],
)
def test_an_error_has_the_parts_of_its_text(
    call: Callable[[], object], category: type[Exception], kind: str, place: str | None
) -> None:
    Path("bad.toml").write_text(BAD_SCENE)
    with pytest.raises(category) as caught:
        call()
    error = after_pickling(caught.value)
    assert (type(error), error.kind, error.place and str(error.place)) == (category, kind, place)
    lines = error.args[-1].splitlines()
    assert (lines[0], lines[-1]) == (f"{place}: {error.cause}" if place else error.cause, f"  help: {error.remedy}")


def test_a_place_has_the_key_at_fault() -> None:
    Path("bad.toml").write_text("wavelength = 1\n[[dipole]]\nlength = -1\n")
    with pytest.raises(ValueError) as in_file:
        hz.load("bad.toml")
    assert in_file.value.place == hz.Place("bad.toml", 3, "dipole.0.length")
    with pytest.raises(ValueError) as in_keyword:
        half_wave(medium={"permittivity": -1})
    assert in_keyword.value.place == hz.Place("medium.permittivity", None, "medium.permittivity")


def test_an_error_of_pythons_own_file_access_has_parts_too() -> None:
    with pytest.raises(FileNotFoundError) as caught:
        hz.Nec("absent.nec")
    error = after_pickling(caught.value)
    assert (error.kind, error.place, error.cause) == ("file", hz.Place("absent.nec"), error.strerror)


def test_a_missing_file_in_a_sweep_keeps_its_class_and_its_parts() -> None:
    Path("there.csv").write_text("x,y,z,mz\n0,0,0,1\n")
    keys = {"wavelength": 1, "table": [{"file": "there.csv"}], "pattern": [{"file": "{index}.csv"}]}
    scene = hz.Scene({**keys, "sweep": {"table.0.file": ["there.csv", "absent.csv"]}})
    for call in scene.run, lambda: scene[1]:
        with pytest.raises(FileNotFoundError, match="in frame 1") as caught:
            call()
        error = after_pickling(caught.value)
        assert (error.errno, error.kind) == (errno.ENOENT, "file") and error.cause.startswith("cannot read absent.csv")
        assert "frame" not in error.cause + error.remedy


def test_a_windows_error_code_is_a_winerror_and_no_errno() -> None:
    path_not_found = 3
    assert os_error_arguments(path_not_found, "text", "win32") == (None, "text", None, path_not_found)
    for platform in "linux", "darwin":
        assert type(OSError(*os_error_arguments(errno.EACCES, "text", platform))) is PermissionError


def test_a_remedy_names_pythons_features_and_the_users_text_is_left_alone() -> None:
    with pytest.raises(ValueError) as caught:
        few_dipoles().evaluate("E", **dict.fromkeys("xyz", np.arange(1e6)))
    assert "`Solution.tiles`" in caught.value.remedy
    with pytest.raises(FileNotFoundError, match=r"stream the tiles \(os error 13\).toml"):
        hz.load("stream the tiles (os error 13).toml")
    with pytest.raises(ValueError, match=r"^Wire: `wire\.0\.x` is not a length"):
        hz.Wire([0, 0, "wire.0.x"], UP)


def test_a_warning_has_the_parts_of_its_text() -> None:
    with pytest.warns(hz.HertzianWarning) as heard:
        hz.Antenna(hz.Dipole(length=0.5)).excite(FREQUENCY)
    [warning] = [after_pickling(one.message) for one in heard]
    assert (warning.kind, warning.place) == ("accuracy", hz.Place("dipole.0", None, "dipole.0"))
    assert str(warning) == f"dipole.0: {warning.cause}; {warning.remedy}"

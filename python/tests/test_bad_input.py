"""Bad input raises ValueError with its cause, and warnings are attributed to the caller's line."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from support import FREQUENCY, few_dipoles, half_wave

import hertzian as hz

ORIGIN, UP = [0, 0, 0], [0, 0, 1]
ENDLESS = []
ENDLESS.append(ENDLESS)
S = few_dipoles()


class WithUnits(np.ndarray):
    """An array with the method that marks astropy's quantities."""

    to_value = None


REFUSED = [
    (lambda: hz.Dipoles(np.zeros((3, 5)), UP), r"`positions` must have the shape \(\.\.\., 3\), not \(3, 5\)"),
    (lambda: hz.Dipoles(np.zeros((2, 3)), np.ones((4, 3))), r"has the shape \(2, 3\), but `moments` has \(4, 3\)"),
    (lambda: hz.Dipoles([ORIGIN, [0, np.nan, 0]], UP), "row 1 of `positions` is not finite"),
    (lambda: hz.Dipoles([1j, 0, 0], UP), "`positions` must be real"),
    (lambda: hz.Dipoles(ORIGIN, "up"), "`moments` must be real or complex"),
    (lambda: hz.Dipoles(ORIGIN, UP, kind="ring"), "unknown kind `ring`"),
    (lambda: hz.Wire([0, 0], UP), r"Wire: `from` must be \[x, y, z\], not \[0, 0\]"),
    (lambda: hz.Wire(ORIGIN), "missing 1 required .* 'to'"),
    (lambda: hz.Wire(ORIGIN, UP, curent=1), "unknown keyword `curent`"),
    (lambda: hz.Wire(ORIGIN, [0, 0, "1 Hz"]), "Wire: `Hz` measures a frequency"),
    (lambda: hz.Wire(ORIGIN, [0, 0, np.inf]), "not a finite number"),
    (lambda: hz.Wire(ORIGIN, [0, 0, 10**400]), "not a finite number"),
    (lambda: hz.Wire(ORIGIN, {0, 1, 2}), "`to` cannot hold"),
    (lambda: hz.Wire(ORIGIN, ENDLESS), "`to` cannot hold"),
    (lambda: hz.Conductor(ORIGIN, UP), "Conductor: it needs `radius`"),
    (lambda: hz.Port(ORIGIN, voltage=1, current=1), "cannot stand beside"),
    (lambda: hz.Array([2.5, 1, 1], UP), "`count.0` must be a whole number"),
    (lambda: hz.Nec(3), "`file` must be a path"),
    (lambda: hz.Antenna([]), "no sources"),
    (lambda: hz.Antenna(hz.Dipoles([], [])), "no sources"),
    (lambda: hz.Antenna("yagi.nec"), "'yagi.nec' is not a source"),
    (lambda: half_wave(ground="pce"), "unknown `ground` value `pce`"),
    (lambda: half_wave(power=1, input_power=1), "cannot stand beside"),
    (lambda: half_wave(medium={"permittivity": -1}), "`medium.permittivity` must be above 0"),
    (lambda: half_wave().excite(), "no frequency"),
    (lambda: half_wave().excite(-1), "`frequency` must be one finite number above 0"),
    (lambda: half_wave().excite([1e8, 2e8]), "`frequency` must be one"),
    (lambda: half_wave().excite(True), "`frequency` must be real"),
    (lambda: half_wave().excite("145 mhz"), "milli or mega"),
    (lambda: half_wave().sweep([1e8, 1e300]), "frequency"),
    (lambda: half_wave().impedance([1e8, 0]), "must be above 0"),
    (lambda: half_wave().impedance(1e8, reference=0), "`reference` must be"),
    (lambda: S.antenna.impedance(1e8), "no port"),
    (lambda: hz.Antenna([*half_wave().sources, hz.Port([5, 5, 5])]).excite(3e8), "port.1: .*conductor"),
    (lambda: hz.Antenna(hz.Dipoles([0, 0, -1], UP), ground="pec").excite(3e8), "dipoles.0: .*below the ground"),
    (lambda: S.fields([1, 2]), r"shape \(\.\.\., 3\)"),
    (lambda: S.fields(None), "`points` must be real"),
    (lambda: S.fields([[1, 2, 3], [1, 2]]), "not an array"),
    (lambda: S.fields([1, 2, np.nan]), "NaN"),
    (lambda: S.fields(np.full((9000, 3), np.inf)), "inf"),
    (lambda: S.fields(np.ma.masked_equal([1, 2, 3], 2)), "masked"),
    (lambda: S.fields(np.ones(3).view(WithUnits)), "`points` has units"),
    (lambda: hz.Port(np.ones(3).view(WithUnits)), "`position` has units"),
    (lambda: hz.Port(UP, voltage=complex(1, np.nan)), "not a finite number"),
    (lambda: S.fields(UP, backend="cuda"), "unknown backend `cuda`"),
    (lambda: S.fields([], backnd="cpu"), "unknown keyword `backnd`"),
    (lambda: S.fields(UP, threads=0), "`threads` must be"),
    (lambda: S.fields(UP, threads=10**6), "threads must be 1 to 1024"),
    (lambda: S.fields(UP, progress="yes"), "`progress` cannot be"),
    (lambda: hz.Antenna(hz.Dipoles(ORIGIN, UP)).excite(3e8).fields([1e-16, 0, 0]), "too large"),
    (lambda: S.evaluate("E_w", x=1), "unknown quantity `E_w`"),
    (lambda: S.evaluate([], x=1), "no quantity"),
    (lambda: S.evaluate("E"), "no points"),
    (lambda: S.evaluate("E", x=1, theta=2), "x, theta make no grid"),
    (lambda: S.evaluate("E", x=np.ones((2, 2))), "`x` must have one index"),
    (lambda: S.evaluate("E", x=[1, np.nan]), "`x` has a number that is not finite"),
    (lambda: S.evaluate("E", x={"from": 0, "to": 1}), "not a range"),
    (lambda: S.evaluate("E", r=[-1, 1], theta=0, phi=0), "r must not be negative"),
    (lambda: S.evaluate("E", **dict.fromkeys("xyz", np.arange(1e6))), "not enough memory(.|\n)*tiles"),
    (lambda: S.tiles("E_w", x=1), "unknown quantity"),
    (lambda: S.heatmap("E", x=[1, 2, 4], y=[1, 2]), "`x` must be evenly spaced"),
    (lambda: S.heatmap("E", x=[1, 2], y=[1, 2], range=[1]), r"^`range` must be \[low, high\]"),
    (lambda: S.heatmap("E", x=[1, 2], y=[1, 2], z=[1, 2]), "slice"),
    (lambda: S.heatmap("E", x=[1, 2], y=[1, 2], z=[1, 2], slice={"z": "all"}), "slice"),
    (lambda: S.heatmap("E", x=[1, 2], y=[1, 2], colormap="virdis"), "^unknown .*`virdis`"),
    (lambda: S.heatmap("E", x=[1, 1e300], y=[1, 2]), "1e300"),
    (lambda: half_wave().impedance_chart([]), "frequenc"),
    (lambda: half_wave().impedance_chart([3e8], title=3), "`title` must be text"),
    (lambda: S.write(".", pattern=[{"file": "a.png"}] * 2), "would both write"),
    (lambda: S.pattern({"theta": 200}), "^[^:]*0 to 180"),
    (lambda: S.pattern().save("a.jpg"), "not named as a PNG"),
    (lambda: S.directivity(np.nan), "not finite"),
    (lambda: S.radiation(radius=-1), "`radius` must be"),
    (lambda: S.write("."), "nothing to write"),
    (lambda: hz.load({"wavelength": 1, "dipol": []}), "unknown key `dipol`"),
    (lambda: hz.Scene({"wavelength": 1}).run(), "no sources"),
    (lambda: hz.Scene({}).run(shard=(2, 2)), "shard"),
]


@pytest.mark.parametrize(("call", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_bad_input_is_a_value_error(call, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        call()
    assert "::" not in str(caught.value)


def test_a_fault_in_a_file_has_its_line():
    Path("bad.toml").write_text("wavelength = 1\n[[dipole]]\nlenght = 1\n")
    with pytest.raises(ValueError, match="bad.toml:3: unknown .* `lenght`"):
        hz.load("bad.toml")
    Path("bad.toml").write_text("wavelength = 1\nground = 'pec'\n[[dipole]]\nposition = [0, 0, -1]\n")
    with pytest.raises(ValueError, match="bad.toml:3: .*below the ground"):
        hz.load("bad.toml").excite()
    Path("bad.csv").write_text("x,y,z\n1,2,3\n1,two,3\n")
    with pytest.raises(ValueError, match="bad.csv:3: "):
        hz.Antenna(hz.Table("bad.csv"))


def test_files_and_devices_have_their_own_errors():
    for read in hz.load, hz.Nec, lambda name: hz.load({"nec": [{"file": name}]}):
        with pytest.raises(FileNotFoundError, match="absent.nec"):
            read("absent.nec")
    with pytest.raises(hz.DeviceError, match="no such card"):
        S.fields(UP, backend="gpu", adapter="no such card")
    [first, *_] = hz.adapters()
    assert S.evaluate("E", x=1, backend="gpu", adapter=0).report.adapter == first.name


def test_warnings_come_once_and_point_at_the_caller(capfd):
    antenna = hz.Antenna([hz.Dipole(length=0.5), hz.Loop([0, 0, 5], area=1e-4)])
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        solution = antenna.sweep([FREQUENCY] * 3)[0]
        solution.fields([0, 0, 5.001])
        solution.fields([0, 0, 5.001], backend="gpu")
        solution.heatmap("E", x=[-0.001, 0.001], z=[4.999, 5.001])
    assert [(warning.category, warning.filename) for warning in heard] == [(hz.HertzianWarning, __file__)] * 4
    assert str(heard[0].message).startswith("dipole.0: the dipole is longer than λ/10")
    assert all("loop.0" in str(warning.message) for warning in heard[1:])
    assert capfd.readouterr() == ("", "")

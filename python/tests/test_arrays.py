"""Arrays of any type, order and strides give the right field, in their own shape."""

import numpy as np
import pytest
from support import ETA, FREQUENCY, MOMENTS, POSITIONS, K, assert_close, few_dipoles, in_a_new_process, mesh, textbook

import hertzian as hz

COMPONENTS = ["E_x", "E_y", "E_z"]
CLOUD = np.random.default_rng(2).uniform(1, 4, (6000, 3))
X, Y, Z = np.linspace(1, 3, 30), np.geomspace(4, 0.5, 20), np.linspace(-1, 1, 10, dtype="f4")


def unaligned(points):
    return np.frombuffer(b"\0" + points.tobytes(), offset=1).reshape(points.shape)


def with_one_moved(points):
    points[17, 11, 3, 1] += 0.01
    return points


POINTS = {
    "one": [1, 2, 3],
    "tuples": ((1, 2, 3), (2.5, 1, 0)),
    "cloud": CLOUD,
    "more than are copied at once": np.tile(CLOUD, (12, 1)) + np.linspace(0, 1, 72_000)[:, None],
    "integers": np.arange(1, 3001, dtype="i2").reshape(-1, 3),
    "f32": CLOUD.astype("f4"),
    "f16": CLOUD.astype("f2"),
    "big-endian": CLOUD.astype(">f8"),
    "objects": CLOUD[:9].astype(object),
    "strided": CLOUD[::-3, ::-1],
    "fortran": np.asfortranarray(CLOUD.reshape(20, 30, 10, 3)),
    "broadcast": np.broadcast_to([1.0, 2, 3], (5000, 3)),
    "unaligned": unaligned(CLOUD),
    "empty": np.empty((4, 0, 3)),
    "mesh": mesh(X, Y, Z),
    "mesh in xy order": mesh(X, Y, Z, indexing="xy"),
    "flat mesh": mesh(X, Y, Z, indexing="xy").reshape(-1, 3),
    "mesh with other axes": mesh(X, Y, Z)[..., [2, 0, 1]],
    "mesh with a repeat": mesh([1, 2, 1.5, 2, 3] * 6, Y, Z),
    "plane": mesh(np.linspace(1, 2, 80), [2], np.linspace(2, 1, 70)),
    "nearly a mesh": with_one_moved(mesh(X, Y, Z)),
}


@pytest.mark.parametrize("backend", ["auto", "cpu", "gpu", "reference"])
@pytest.mark.parametrize("name", POINTS)
def test_fields_at_points_of_every_kind(name, backend):
    for got, want in zip(few_dipoles().fields(POINTS[name], backend=backend), textbook(POINTS[name]), strict=True):
        assert got.dtype == np.complex64 and got.flags.writeable
        assert_close(got, want)


def test_an_empty_list_is_no_points_and_text_has_units():
    solution = few_dipoles()
    assert [field.shape for field in solution.fields([]) + solution.probe([])] == [(0, 3)] * 4
    assert_close(solution.probe(["130 cm", 1 / 3, "2 lambda"])[0], textbook([1.3, 1 / 3, 2])[0], 1e-8)


def test_loops_are_the_duals_of_dipoles():
    e, h = hz.Antenna(hz.Dipoles(POSITIONS, MOMENTS, kind="loop")).excite(FREQUENCY).fields(CLOUD)
    of_currents = textbook(CLOUD)
    assert_close(e, -1j * K * ETA * of_currents[1])
    assert_close(h, 1j * K / ETA * of_currents[0])


def test_dipoles_are_broadcast_and_copied():
    positions = POSITIONS.astype("f4")[::-1]
    want = textbook(CLOUD, positions, np.array([0, 0, 2]))[0]
    antenna = hz.Antenna([hz.Dipoles(positions, [0, 0, 2]), hz.Dipoles([], [])])
    positions += 1
    assert_close(antenna.excite(FREQUENCY).fields(CLOUD)[0], want)


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
@pytest.mark.parametrize(
    "axes",
    [
        (X, 2, Z),
        (X[::-1], Y, Z),
        ([3, 1, 2, 1], range(1, 4), np.int8(2)),
        np.ix_(X, Y, Z),
        (X, [], Z),
        (1, 2, 3),
    ],
)
def test_axes_in_any_order_and_spacing(axes, backend):
    maps = few_dipoles().evaluate([*COMPONENTS, "H_rms"], **dict(zip("xyz", axes, strict=True)), backend=backend)
    e, h = textbook(mesh(*(np.ravel(axis).astype(float) for axis in axes)))
    assert_close(np.stack([maps[name] for name in COMPONENTS], -1), e)
    assert_close(maps["H_rms"][..., None], np.linalg.norm(h, axis=-1, keepdims=True) / np.sqrt(2))
    assert (maps["E_x"].dtype, maps["H_rms"].dtype) == (np.complex64, np.float32)


def test_ranges_units_and_spherical_axes():
    solution = few_dipoles()
    maps = solution.evaluate("E_x", x={"from": "1 lambda", "to": 3, "points": 30}, z="150 cm")
    assert_close(maps["E_x"], textbook(mesh(X, [0], [1.5]))[0][..., 0], 1e-3)

    maps = solution.evaluate("E_r", r=[3, 2], theta=[10, 20, 90], phi={"from": 0, "to": "1 rad", "points": 4})
    r, theta, phi = np.ix_([3, 2], np.radians([10, 20, 90]), np.linspace(0, 1, 4))
    way = np.stack(np.broadcast_arrays(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)), -1)
    assert_close(maps["E_r"], (textbook(r[..., None] * way)[0] * way).sum(-1))


@pytest.mark.parametrize("backend", ["auto", "gpu"])
def test_only_a_point_on_a_source_is_nan(backend):
    solution = hz.Antenna(hz.Dipoles([0, 0, 0], [0, 0, 1])).excite(FREQUENCY)
    maps = solution.evaluate("E", points=[[0, 0, 0], [1, 0, 0]], backend=backend)
    assert np.isnan(maps["E"]).tolist() == [True, False] and maps.report.on_source == 1
    # Rounding puts the middle point at 9e-16, which counts as on the source.
    maps = solution.evaluate("E", x=np.arange(-1, 1, 0.01), backend=backend)
    assert np.flatnonzero(np.isnan(maps["E"])).tolist() == [100]


def test_points_from_meshgrid_are_computed_as_a_grid():
    solution = hz.Antenna(hz.Dipoles(CLOUD[:500] / 10, MOMENTS[0])).excite(FREQUENCY)
    axes = {"x": np.linspace(1, 2, 150), "y": np.linspace(1, 2, 140), "z": [1]}
    on_grid = solution.evaluate("E", **axes)["E"]
    assert np.array_equal(solution.evaluate("E", points=mesh(*axes.values()).reshape(-1, 3))["E"], on_grid.ravel())


@pytest.mark.parametrize("where", [{"x": X, "y": Y, "z": Z}, {"points": CLOUD.reshape(60, 100, 3)}])
def test_tiles_cover_the_whole_once(where):
    solution, heard = few_dipoles(), []
    want = solution.evaluate("E", **where)["E"]
    got = np.zeros_like(want)
    for tile in solution.tiles("E", **where, most_points=700, progress=heard.append):
        assert 0 < tile["E"].size <= 700
        got[tile.index] += tile["E"]
    assert_close(got[..., None], want[..., None])
    assert heard == sorted(heard) and len(heard) > 8 and heard[-1] == 1


def test_results_are_neither_copied_nor_kept_and_tiles_need_little_memory():
    script = """
import time
megabytes = lambda key: int(Path("/proc/self/status").read_text().split(key)[1].split()[0]) / 1e3
solution, axis = few_dipoles(), np.linspace(1, 2, 10_000)
# The imports of xarray on first use keep the stack frames of their callers alive, so they come before the large arrays.
solution.evaluate("E", x=1).to_xarray()
before = megabytes("VmRSS:")
for _, tile in zip(range(5), solution.tiles("E", x=axis, y=axis, z=axis)):
    pass
print(megabytes("VmHWM:") - before)
maps = solution.evaluate(["E_x", "E_y", "E"], x=axis[:300], y=axis[:300:][::-1], z=axis[:300])
data = maps.to_xarray()
print(megabytes("VmHWM:") - before, np.shares_memory(data.E.values, maps["E"]))
del maps, data
deadline = time.monotonic() + 60
while megabytes("VmRSS:") - before > 250 and time.monotonic() < deadline:
    time.sleep(0.1)
print(megabytes("VmRSS:") - before)
"""
    tiles, whole, is_shared, after = in_a_new_process(script).split()
    assert float(tiles) < 100 and 540 < float(whole) < 800 and is_shared == "True" and float(after) < 250


def test_memory_is_used_again_only_when_no_view_of_it_is_left():
    solution, axis = few_dipoles(), np.linspace(1, 2, 110)
    view = solution.evaluate("E", x=axis, y=axis, z=axis)["E"][::7]
    copy = view.copy()
    for shift in range(1, 4):
        maps = solution.evaluate("E", x=axis + shift, y=axis, z=axis)
        assert_close(maps["E"][5, 6], np.linalg.norm(textbook(mesh(axis[5] + shift, axis[6], axis))[0][0, 0], axis=-1))
    assert np.array_equal(view, copy)


def test_xarray_has_the_axes_and_the_units():
    solution = few_dipoles()
    data = solution.evaluate(["E_rms", "H_phi"], x=X, y=Y).to_xarray()
    assert data.H_phi.dims == ("x", "y", "z") and data.attrs == {"frequency": FREQUENCY}
    assert (data.x.units, data.E_rms.units, data.H_phi.units) == ("m", "V/m", "A/m")
    assert_close(data.E_rms.sel(x=X[3], y=Y[5]).values, [np.linalg.norm(textbook([X[3], Y[5], 0])[0]) / np.sqrt(2)])
    assert np.array_equal(solution.evaluate("E", points=CLOUD).to_xarray().z, CLOUD[:, 2])
    assert solution.evaluate("E", r=2, theta=X, phi=0).to_xarray().theta.units == "degree"

"""A sweep in one file."""

from pathlib import Path
from typing import Any

import xarray
from support import assert_close

import hertzian as hz


def test_a_sweep_is_written_to_one_store_and_one_film() -> None:
    axis = {"from": 1, "to": 2, "points": 5}
    keys: dict[str, Any] = {"wavelength": 1, "dipole": [{"length": 0.01}] * 2, "grid": {"x": axis, "y": 0, "z": axis}}
    keys["data"] = [{"file": "e.zarr", "quantities": ["E"], "compression": "blosc"}]
    keys["image"] = [{"file": "e.gif", "quantity": "E"}]
    scene = hz.Scene(keys, {"dipole.*.length": 0.02, "sweep.dipole.*.current": [1, 2, 3]})
    assert [source.length for source in scene[0].sources] == [0.02, 0.02]
    assert scene.run("out", shard=(0, 2)).files == [Path("out/e.zarr")]
    assert scene.run("out", shard=(1, 2)).files == [Path("out/e.zarr"), Path("out/e.gif")]
    last = xarray.open_zarr("out/e.zarr").E.sel({"dipole.*.current": 3})
    assert_close(last.values.ravel(), scene[-1].excite().evaluate("E")["E"].ravel())

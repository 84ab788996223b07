"""Compares a sweep's store and films with the files that the same sweep writes frame by frame."""

import json
import warnings
from glob import glob

import numpy as np
import xarray as xr
from PIL import Image, ImageSequence

same = np.testing.assert_array_equal


def opened(path: str) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        store: xr.Dataset = xr.open_zarr(path).load()
    return store


def check_store(*keys: str) -> xr.Dataset:
    """`all.zarr` has `keys` as its leading dimensions, and at each place along them the store of that frame."""
    store, frames = opened("all.zarr"), sorted(glob("f[0-9]*.zarr"))
    shape = tuple(store.sizes[key] for key in keys)
    assert store.H.dims[: len(keys)] == keys and len(frames) == np.prod(shape)
    assert set(store.data_vars) == {"E_theta", "H"}
    for place, path in zip(np.ndindex(shape), frames, strict=True):
        got, want = store.isel(dict(zip(keys, place, strict=True))), opened(path)
        assert np.isfinite(want.H).all()
        for name, array in want.variables.items():
            assert (got[name].dims, got[name].dtype, got[name].units) == (array.dims, array.dtype, array.attrs["units"])
            same(got[name].values, array.values)
        for name in "frequency", "wavelength":
            assert (name in got.coords) != (name in got.attrs)
            assert (got[name].item() if name in got.coords else got.attrs[name]) == want.attrs[name]
    return store


def pictures(path: str) -> list[np.ndarray]:
    return [np.asarray(picture.convert("RGB")) for picture in ImageSequence.Iterator(Image.open(path))]


def check_film(film: str, parts: str) -> list[np.ndarray]:
    """`film` has the pixels of the files that match `parts`, with white beside and below any that is smaller."""
    want = [picture for path in sorted(glob(parts)) for picture in pictures(path)]
    assert len(want) > 1 and Image.open(film).info["loop"] == 0
    for got, picture in zip(pictures(film), want, strict=True):
        height, width, _ = picture.shape
        same(got[:height, :width], picture)
        assert (got[height:] == 255).all() and (got[:, width:] == 255).all()
    return want


def parsed(coordinate: xr.DataArray) -> list[object]:
    return [json.loads(text) for text in coordinate.values]

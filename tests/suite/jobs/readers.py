"""Opens `f.npy`, `f.zarr`, `f.csv` and `f.vti` with their usual readers, and compares them with `probe`."""

import json
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

CONVENTION = "exp(+j*omega*t), peak phasors"
FREQUENCY = 299_792_458
UNITS = {"E_theta": "V/m", "H": "A/m"}
same = np.testing.assert_array_equal


def check(command, axes, points):
    """`axes` maps each dimension to its unit and coordinates, or to None; `points` has x, y, z last."""
    values = read_npy(axes, points)
    compare_with_probe(command, values, points)
    columns = {"E_theta_re": values[0].real, "E_theta_im": values[0].imag, "H": values[1].real}
    check_zarr(values, axes, points)
    check_csv(columns, axes, points)
    if "x" in axes:
        check_vti(columns, points)
    return values


def check_description(description):
    assert description["time_convention"] == CONVENTION
    np.testing.assert_allclose(description["frequency"], FREQUENCY, rtol=1e-15)
    assert "dipole" in description["scene"]


def read_npy(axes, points):
    values = np.load("f.npy")
    assert values.dtype == np.complex64 and values.shape == (2, *points.shape[:-1])
    assert not np.nan_to_num(values[1].imag).any()
    description = json.loads(Path("f.npy.json").read_text())
    check_description(description)
    assert dict(zip(description["quantities"], description["units"])) == UNITS
    assert description["dimensions"] == ["quantity", *axes]
    if "point" in axes:
        same(description["points"], points)
    else:
        for name, (unit, coordinates) in axes.items():
            axis = description["axes"][name]
            assert axis["unit"] == unit
            same(np.linspace(axis["from"], axis["to"], axis["points"]), coordinates)
    return values


def compare_with_probe(command, values, points):
    points, values = points.reshape(-1, 3), values.reshape(2, -1)
    sample = [0, len(points) - 1, *np.random.default_rng(1).integers(len(points), size=200)]
    places = [",".join(map(repr, points[index].tolist())) for index in sample]
    probe = [command, "probe", "scene.toml", "--json", "-q", "E_theta,E,H", *places]
    lines = subprocess.check_output(probe, text=True).splitlines()
    assert len(lines) == len(sample)
    for index, line in zip(sample, map(json.loads, lines)):
        if line["on_source"]:
            assert np.isnan(values[:, index]).all()
        else:
            assert abs(values[0, index] - complex(*line["E_theta"])) <= 1e-4 * line["E"], line
            assert abs(values[1, index] - line["H"]) <= 1e-4 * line["H"], line


def check_zarr(values, axes, points):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        store = xr.open_zarr("f.zarr").load()
    check_description(store.attrs)
    assert {name: array.units for name, array in store.data_vars.items()} == UNITS
    assert store.E_theta.dims == store.H.dims == tuple(axes)
    assert (store.E_theta.dtype, store.H.dtype) == (np.complex64, np.float32)
    same(store.E_theta, values[0])
    same(store.H, values[1].real)
    if "point" in axes:
        axes = {name: ("m", points[:, number]) for number, name in enumerate("xyz")}
    for name, (unit, coordinates) in axes.items():
        assert store.coords[name].units == unit
        same(store.coords[name], coordinates)


def check_csv(columns, axes, points):
    table = pd.read_csv("f.csv")
    spherical = list(axes) if "r" in axes else []
    assert list(table) == ["x", "y", "z", *spherical, *columns]
    np.testing.assert_allclose(table[["x", "y", "z"]], points.reshape(-1, 3), rtol=0, atol=1e-14)
    for name, mesh in zip(spherical, np.meshgrid(*(axes[name][1] for name in spherical), indexing="ij")):
        np.testing.assert_allclose(table[name], mesh.ravel(), rtol=1e-14)
    for name, column in columns.items():
        same(table[name].astype(np.float32), column.ravel())
    description = json.loads(Path("f.csv.json").read_text())
    check_description(description)
    assert description["columns"] == list(table) and description["rows"] == len(table)
    assert description["units"] == ["m"] * 3 + [axes[name][0] for name in spherical] + ["V/m", "V/m", "A/m"]


def check_vti(columns, points):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader

    reader = vtkXMLImageDataReader()
    reader.SetFileName("f.vti")
    reader.Update()
    image = reader.GetOutput()
    shape = points.shape[:-1]
    assert image.GetDimensions() == shape
    for number in (0, 1, shape[0], image.GetNumberOfPoints() - 1):
        np.testing.assert_allclose(image.GetPoint(number), points[np.unravel_index(number, shape, "F")], atol=1e-14)
    for (name, column), unit in zip(columns.items(), ["V/m", "V/m", "A/m"]):
        array = image.GetPointData().GetArray(name)
        same(vtk_to_numpy(array).reshape(shape, order="F"), column)
        assert array.GetInformation().Get(array.UNITS_LABEL()) == unit
    notes = {name: image.GetFieldData().GetAbstractArray(name) for name in ("time_convention", "frequency", "scene")}
    check_description({name: array.GetValue(0) for name, array in notes.items()})
    assert image.GetFieldData().GetAbstractArray("length_unit").GetValue(0) == "m"


def cartesian(x, y, z):
    axes = {"x": ("m", x), "y": ("m", y), "z": ("m", z)}
    return axes, np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1)


def spherical(r, theta, phi):
    axes = {"r": ("m", r), "theta": ("degree", theta), "phi": ("degree", phi)}
    r, theta, phi = np.meshgrid(r, np.radians(theta), np.radians(phi), indexing="ij")
    across = r * np.sin(theta)
    return axes, np.stack([across * np.cos(phi), across * np.sin(phi), r * np.cos(theta)], axis=-1)

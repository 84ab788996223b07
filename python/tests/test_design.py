"""Currents, far fields, reception and their figures."""

import pickle

import numpy as np
import pytest

import hertzian as hz

ROD = hz.Conductor([0, 0, -0.24], [0, 0, 0.24], radius="1 mm")
LIGHT = 299_792_458


def test_currents_and_loads_agree_with_the_port():
    solution = hz.Antenna([ROD, hz.Port([0, 0, 0]), hz.Load([0, 0, 0], resistance=30)]).excite(LIGHT)
    segments, (port,), (load,) = solution.currents, solution.ports, solution.loads
    assert segments.length.sum() == pytest.approx(0.48) and set(segments.wire) == {1}
    assert segments.ends.shape == (len(segments.current), 2, 3) and (segments.radius == 1e-3).all()
    assert segments.current[abs(segments.centre[:, 2]).argmin()] == pytest.approx(port.current, rel=0.02)
    assert load.voltage == pytest.approx(30 * port.current) and load.power == pytest.approx(15 * abs(port.current) ** 2)
    assert solution.radiation().loads == [load]


def test_the_far_field_has_a_hand_and_the_shape_of_its_angles():
    solution = hz.Antenna(hz.Dipole(moment=[1, -1j, 0])).excite(LIGHT)
    theta = np.array([[10.0], [60.0]])
    far = solution.far_field(["gain_rhcp", "E_theta", "E_phi"], theta, [0, 30, 60])
    assert far["gain_rhcp"].shape == (2, 3) and far["gain_rhcp"].dtype == float
    np.testing.assert_allclose(10 ** (far["gain_rhcp"][:, :1] / 10), 0.375 * (1 + np.cos(np.radians(theta))) ** 2)
    np.testing.assert_allclose((far["E_theta"] / far["E_phi"])[:, :1], 1j * np.cos(np.radians(theta)))
    with pytest.raises(ValueError, match="did you mean `gain`"):
        solution.far_field("gian", 0)


def test_a_sweep_of_waves_gives_what_each_wave_does_alone():
    sources = [ROD, hz.Load([0, 0, 0], resistance=73)]
    waves = [hz.PlaneWave({"theta": theta}, amplitude="2 V/m") for theta in (30, 90)]
    swept = hz.Antenna(sources, field="scattered").sweep_waves(waves, LIGHT)
    alone = hz.Antenna([*sources, waves[1]], field="scattered").excite(LIGHT)
    figures = swept[1].radiation()
    assert figures == alone.radiation() == pickle.loads(pickle.dumps(swept[1])).radiation()
    assert figures.gain_dbi is None and figures.rcs_dbsm > swept[0].radiation().rcs_dbsm + 10
    assert figures.received_power == pytest.approx(4 / (2 * 376.73) * 1.64 / (4 * np.pi), rel=0.03)

    total = hz.Antenna([*sources, waves[1]]).excite(LIGHT)
    difference = total.fields([[1, 0, 0]])[0] - alone.fields([[1, 0, 0]])[0]
    np.testing.assert_allclose(difference, [[0, 0, -2]], atol=1e-4)


def test_each_figure_is_the_one_that_a_scene_writes(tmp_path):
    pair = [ROD, hz.Conductor([1, 0, -0.24], [1, 0, 0.24], radius="1 mm"), hz.Port([0, 0, 0]), hz.Port([1, 0, 0])]
    antenna, band = hz.Antenna(pair, frequency=LIGHT), [2.9e8, 3e8, 3.1e8]
    solution, line = antenna.excite(), {"from": 0.1, "to": 10, "points": 50, "scale": "log"}
    solution.write(
        tmp_path,
        pattern={"file": "pattern.png", "quantities": ["gain"], "view": "3d"},
        plot={"file": "plot.png", "quantities": ["E", "H"], "y": line, "axis_unit": "lambda"},
        currents={"file": "currents.png", "part": "phase"},
        impedance=[{"file": f"{chart}.png", "frequencies": band, "chart": chart} for chart in ("smith", "coupling")],
        backend="cpu",
    )
    pictures = {
        "pattern": solution.pattern(quantities="gain", view="3d"),
        "plot": solution.plot(["E", "H"], y=line, axis_unit="lambda", backend="cpu"),
        "currents": solution.currents_figure(part="phase"),
        "smith": antenna.impedance_chart(band, chart="smith"),
        "coupling": antenna.impedance_chart(band, chart="coupling"),
    }
    for name, picture in pictures.items():
        written = np.asarray(hz.Picture((tmp_path / f"{name}.png").read_bytes()))
        assert np.array_equal(picture, written) and written.std() > 10, name
    with pytest.raises(ValueError, match="needs a line"):
        solution.plot("E")

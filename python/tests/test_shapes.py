"""Curves, tapers, copies, lossy lines and placed models, compared with the same antennas said in another way."""

import math
import pickle

import numpy as np
import pytest
from support import EXAMPLES

import hertzian as hz

FREQUENCY = 299_792_458.0


def impedance(*sources: hz.Source, frequency: float = FREQUENCY) -> complex:
    return complex(hz.Antenna(sources).excite(frequency).radiation().ports[0].impedance)


def test_a_small_ring_has_the_textbook_s_resistance() -> None:
    want = 20 * math.pi**2 * (2 * math.pi * 0.002) ** 4
    for curve in (
        hz.Conductor(ring={"radius": "2 mm"}, radius=2e-5),
        hz.Conductor(arc={"radius": 0.002, "from_": 90, "to": -270}, radius=2e-5),
        hz.Conductor(helix={"radius": 0.002, "turns": 1, "pitch": 0, "left_handed": True}, radius=2e-5),
    ):
        assert impedance(curve, hz.Port([0.002, 0, 0])).real == pytest.approx(want, rel=0.015)


def test_copies_of_tubes_are_the_wires_that_they_stand_for() -> None:
    mast, port = hz.Conductor([0, 0, 0], [0, 0, 0.24], 0.001), hz.Port([0, 0, 0.01])
    copies = {"count": 2, "rotate": [0, 0, 180]}
    arms = hz.Conductor(
        [0, 0, 0], [0, 0, 0.24], 0.001, tubes=np.array([[0.1, 0.002]]), rotate=[0, 90, 0], copies=copies
    )
    bar = hz.Conductor([-0.24, 0, 0], [0.24, 0, 0], 0.001, tubes=[[0.1, "2 mm"]], symmetric=True)
    assert impedance(mast, pickle.loads(pickle.dumps(arms)), port) == pytest.approx(
        impedance(mast, bar, port), rel=1e-4
    )


def test_a_long_lossy_stub_is_its_characteristic_impedance() -> None:
    dipole = [hz.Conductor([0, 0, -0.24], [0, 0, 0.24], 0.001), hz.Port([0, 0, 0])]
    stub = hz.Line([0, 0, 0], "open", 50, length=1000, loss="5 dB/100 m", loss_frequency="100 MHz")
    assert impedance(*dipole, stub) == pytest.approx(1 / (1 / impedance(*dipole) + 1 / 50), rel=3e-3)


def test_placed_models_couple_wherever_their_site_is() -> None:
    yagi = EXAMPLES / "yagi.nec"
    beside = impedance(hz.Nec(yagi), hz.Nec(yagi, translate=[1, 0, 1]), frequency=145e6)
    turned = [hz.Nec(yagi, rotate=[0, 0, 90], translate=place) for place in ([5, 0, 0], [5, 1, 1])]
    assert impedance(*turned, frequency=145e6) == pytest.approx(beside, rel=1e-6)
    assert abs(beside / impedance(hz.Nec(yagi), frequency=145e6) - 1) > 0.01


def test_overlapping_turns_are_refused() -> None:
    coil = hz.Conductor(helix={"radius": 0.1, "turns": 3, "pitch": "1 mm"}, radius="1 mm")
    with pytest.raises(ValueError, match="turns of this curve overlap"):
        impedance(coil, hz.Port([-0.1, 0, 0.0005]))

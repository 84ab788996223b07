"""A reference field that shares no code with the package, some antennas, and helpers that start processes."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import hertzian as hz

CHECKOUT = Path(__file__).resolve().parents[2]
EXAMPLES = CHECKOUT / "examples"
COMMAND = str(Path(sys.executable).with_name("hertzian"))
#: In Hz. The wavelength is 1 m.
FREQUENCY = 299_792_458.0
K, ETA = 2 * np.pi, 376.730313412

_random = np.random.default_rng(1)
POSITIONS = _random.uniform(-0.4, 0.4, (5, 3))
MOMENTS = _random.normal(size=(5, 3)) + 1j * _random.normal(size=(5, 3))


def textbook(points, positions=POSITIONS, moments=MOMENTS):
    """E and H of short currents, from Jackson's form of the field."""
    ways = np.asarray(points, float)[..., None, :] - positions
    r = np.linalg.norm(ways, axis=-1, keepdims=True)
    n, wave = ways / r, np.exp(-1j * K * r) / (4 * np.pi * r)
    static = 3 * n * (n * moments).sum(-1, keepdims=True) - moments
    e = ETA / (1j * K) * wave * (K**2 * np.cross(np.cross(n, moments), n) + static * (1 / r**2 + 1j * K / r))
    return e.sum(-2), (wave * (1j * K + 1 / r) * np.cross(moments, n)).sum(-2)


def assert_close(got, want, tolerance=1e-4):
    """Compares each vector along the last axis, relative to its length. NaN fails."""
    assert np.shape(got) == np.shape(want)
    assert (np.linalg.norm(np.subtract(got, want), axis=-1) <= tolerance * np.linalg.norm(want, axis=-1)).all()


def few_dipoles():
    return hz.Antenna([hz.Dipoles(POSITIONS, MOMENTS)]).excite(FREQUENCY)


def half_wave(**keys):
    return hz.Antenna([hz.Conductor([0, -0.24, 1], [0, 0.24, 1], "1 mm"), hz.Port([0, 0, 1])], **keys)


def mesh(*axes, indexing="ij"):
    return np.stack(np.meshgrid(*axes, indexing=indexing), -1)


def command(*arguments, scene=None):
    """What the command prints with --json. `scene` goes to its standard input."""
    done = subprocess.run(
        [COMMAND, *map(str, arguments), "--json"], input=json.dumps(scene), text=True, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def in_a_new_process(script, *arguments):
    """Runs a script that has this module's names, and returns what it prints. A hang fails the test."""
    prelude = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\nfrom support import *\n"
    done = subprocess.run(
        [sys.executable, "-c", prelude + script, *arguments], text=True, capture_output=True, timeout=120, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout

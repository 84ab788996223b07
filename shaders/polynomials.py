"""Fits the polynomials of `shaders/lanes.wgsl` and `src/fields/cpu/lanes.rs`, and prints them.

Each is a minimax fit by Lawson's iteration. With --check, fails unless both files hold the same f32 values.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
ROOT = Path(__file__).resolve().parent.parent
WGSL, RUST = "shaders/lanes.wgsl", "src/fields/cpu/lanes.rs"
# The last bits of the coefficients depend on this, and on the rounds of each fit.
POINTS = 2001
# Subtracting half of the bits of x from this gives a first guess at 1/√x.
GUESS = 0x5F376000
# For each polynomial, the files that hold it and the text that its coefficients follow.
PLACES = {
    "sine": {WGSL: "let sine = t *", RUST: "let sin = turns * square.polynomial"},
    "cosine": {WGSL: "let cosine =", RUST: "let cos = square.polynomial"},
    "power of two": {WGSL: "let power =", RUST: "fraction.polynomial"},
    "inverse square root": {RUST: "left.polynomial"},
}


def fit(x: Floats, powers: range, values: Floats, scale: Floats | float, rounds: int) -> tuple[Floats, float]:
    """The coefficients rounded to f32, and their worst error in units of `scale`."""
    basis, target = (x ** np.array(powers)[:, None] / scale).T, values / scale
    weights = np.ones_like(x)
    for _ in range(rounds):
        root = np.sqrt(weights)
        coefficients = np.linalg.lstsq(basis * root[:, None], target * root, rcond=None)[0]
        weights *= np.abs(basis @ coefficients - target)
        weights /= weights.sum()
    rounded = coefficients.astype(np.float32).astype(np.float64)
    return rounded, float(np.abs(basis @ rounded - target).max())


def unbiased_fit(x: Floats, powers: range, values: Floats) -> tuple[Floats, float]:
    """As `fit`, but each coefficient makes up for the rounding of those before it.

    A sine that is too large on average adds the same error for every dipole, whatever its phase. That grows with their
    number, while their field grows only with its root.
    """
    coefficients = []
    for first, power in enumerate(powers):
        rounded, error = fit(x, powers[first:], values, 1, 300)
        coefficients.append(rounded[0])
        values = values - rounded[0] * x**power
    return np.array(coefficients), error


def polynomials() -> Iterator[tuple[str, str, tuple[Floats, float]]]:
    """Each polynomial's name, what it stands for, and its fit."""
    t = np.linspace(0, 0.5, POINTS)
    sine, cosine = np.sqrt(2) * np.sin(np.pi * t), np.sqrt(2) * np.cos(np.pi * t)
    yield "sine", "√2 sin(πt) for |t| <= 1/2, absolute", unbiased_fit(t, range(1, 10, 2), sine)
    yield "cosine", "√2 cos(πt) for |t| <= 1/2, absolute", fit(t, range(0, 10, 2), cosine, 1, 300)
    f = np.linspace(-0.5, 0.5, POINTS)
    yield "power of two", "2^f for |f| <= 1/2, relative", fit(f, range(6), 2**f, 2**f, 300)
    # A guess y leaves e = 1 - xy², so 1/√x = y / √(1 - e). Every float from 1 to 4 gives every e there is.
    bits = np.arange(0x3F800000, 0x40800000, dtype=np.uint32)
    left = 1 - bits.view(np.float32) * (GUESS - (bits >> 1)).view(np.float32).astype(np.float64) ** 2
    e = np.linspace(left.min(), left.max(), POINTS)
    meaning = f"1/√(1 - e) - 1 for {e[0]:.5f} <= e <= {e[-1]:.5f}, absolute"
    yield "inverse square root", meaning, fit(e, range(1, 5), (1 - e) ** -0.5 - 1, 1, 10_000)


def written(file: str, before: str) -> list[float]:
    """The f32 values from `before` to the end of its statement. Empty if `before` is not there."""
    statement = (ROOT / file).read_text(encoding="utf-8").partition(before)[2].partition(";")[0]
    statement = statement.replace("SQRT_2", str(2**0.5)).replace("_", "")
    return [float(np.float32(number)) for number in re.findall(r"-?\d+\.\d+(?:e-?\d+)?", statement)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="compare with the numbers in the kernels")
    check = parser.parse_args().check
    faults = []
    for name, meaning, (coefficients, error) in polynomials():
        print(f"{name}: {meaning} error {error:.2e}\n   ", ", ".join(map(str, coefficients.astype(np.float32))))
        for file, before in PLACES[name].items():
            if check and written(file, before) != coefficients.tolist():
                faults.append(f"{file}: the {name} above is not what follows `{before}`")
    if check and f"0x{GUESS:X}" not in (ROOT / RUST).read_text(encoding="utf-8").replace("_", ""):
        faults.append(f"{RUST}: the first guess at 1/√x does not use 0x{GUESS:X}")
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()

"""Checks the fields in `buried.json`: those of seeded dipoles in vacuum, at points in a half-space below.

    python buried_reference.py          compares with the stored file, and fails if a value differs
    python buried_reference.py --print  prints the file's contents afresh, as when a case has been added

By reciprocity they give the field that a buried source has at each dipole. The integrals are those of
`ground_reference.py`. The stored values came from yet another NumPy program, on a third integration path.
"""

import argparse
import json
import random
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from ground_reference import IMPEDANCE, Case, difference, ground_fields

TOLERANCE = 1e-9
# Each ground's name, relative permittivity and conductivity in S/m.
GROUNDS = [("poor", 5, 0.001), ("average", 13, 0.005), ("sea", 81, 4), ("lake", 80, 0.001), ("ice", 3.2, 0)]


def cases() -> list[Case]:
    """Frequencies from 100 kHz to 30 MHz, and points up to a wavelength away and a radian deep."""
    draw = random.Random(1).uniform
    found = []
    for number in range(20):
        name, permittivity, conductivity = GROUNDS[number % len(GROUNDS)]
        moment = (draw(-1, 1), draw(-1, 1), draw(-1, 1))
        case = Case(name, 10 ** draw(5, 7.5), (permittivity, 0), conductivity, number % 2 == 1, moment, 0, (0, 0, 0))
        radian = 1 / case.wavenumber
        x, y = (radian * draw(-1, 1) * 10 ** draw(-1.5, 0.8) for _ in range(2))
        case.height = radian * 10 ** draw(-1.3, 0)
        case.point = (x, y, -radian * 10 ** draw(-2, 0) / abs(case.permittivity) ** 0.5)
        found.append(case)
    return found


def entry(case: Case) -> dict[str, Any]:
    """A case and its fields, as the file holds them."""
    e, eta_h = ground_fields(case, np.array(case.point))
    return asdict(case) | {
        name: [[x.real, x.imag] for x in field] for name, field in [("E", e), ("H", eta_h / IMPEDANCE)]
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--print", action="store_true", help="print the file's contents instead of comparing them")
    if parser.parse_args().print:
        print("[\n" + ",\n".join(json.dumps(entry(case)) for case in cases()) + "\n]")
        return
    stored = json.loads(Path(__file__).with_name("buried.json").read_text())
    pairs = zip(map(entry, cases()), stored, strict=True)
    worst = max(difference(value, old[key]) for new, old in pairs for key, value in new.items())
    print(f"the largest difference is {worst:.0e}")
    sys.exit(0 if worst <= TOLERANCE else f"a value differs from the stored one by more than {TOLERANCE}")


if __name__ == "__main__":
    main()

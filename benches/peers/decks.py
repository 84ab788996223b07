"""The decks that solvers are timed on. As a program, it has nec2++ solve one and prints the first impedance."""

import sys
from pathlib import Path


def written(wires: list[tuple[list[float], list[float], float]], fed: int, frequencies: str) -> str:
    """A deck of wires with 21 segments each, and a source at the centre of wire number `fed`."""
    cards = [
        f"GW {tag} 21 {' '.join(f'{x:.3f}' for x in start + end)} {radius}"
        for tag, (start, end, radius) in enumerate(wires, 1)
    ]
    return "\n".join(["CE", *cards, "GE 0", f"EX 0 {fed} 11 0 1 0", f"FR 0 {frequencies}", "XQ", "EN", ""])


def curtain() -> str:
    """A wall of 12 × 12 dipoles, uneven so that it has no symmetry: 3,024 segments at one frequency."""
    wires = []
    for column, row in (divmod(number, 12) for number in range(144)):
        x, y, z = (7 * column + 3 * row) % 5 / 50, 0.6 * column, 0.7 * row
        wires.append(([x, y, z - 0.24], [x, y, z + 0.24], 0.001))
    return written(wires, 66, "1 0 0 299.8 0")


def band() -> str:
    """A Yagi of ten elements: 210 segments at 201 frequencies."""
    lengths = [1.02, 0.97, *(0.93 - 0.008 * director for director in range(8))]
    wires = [([0.45 * n, -length / 2, 0.0], [0.45 * n, length / 2, 0.0], 0.003) for n, length in enumerate(lengths)]
    return written(wires, 2, "201 0 0 135 0.1")


def soil() -> str:
    """An inverted V for 7.1 MHz over average ground."""
    deck = written([([0, -9, 5], [0, 0, 10], 0.001), ([0, 0, 10], [0, 9, 5], 0.001)], 1, "1 0 0 7.1 0")
    return deck.replace("GE 0\nEX 0 1 11", "GE 0\nGN 2 0 0 0 13 0.005\nEX 0 1 21")


def printed_impedance(output: Path) -> complex:
    """The first in an output of nec2c."""
    row = output.read_text().split("ANTENNA INPUT PARAMETERS")[1].splitlines()[3].split()
    return complex(float(row[6]), float(row[7]))


def main() -> None:
    import PyNEC

    cards: dict[str, list[list[float]]] = {}
    for name, *fields in map(str.split, Path(sys.argv[1]).read_text().splitlines()):
        cards.setdefault(name, []).append([float(field) for field in fields])
    solver = PyNEC.nec_context()
    for tag, segments, *numbers in cards["GW"]:
        solver.get_geometry().wire(int(tag), int(segments), *numbers, 1, 1)
    solver.geometry_complete(0)
    (_, tag, segment, *_), (_, count, _, _, first, step) = cards["EX"][0], cards["FR"][0]
    solver.ex_card(0, int(tag), int(segment), 0, 1, 0, 0, 0, 0, 0)
    solver.fr_card(0, int(count), first, step)
    solver.xq_card(0)
    print(complex(solver.get_input_parameters(0).get_impedance()[0]))


if __name__ == "__main__":
    main()

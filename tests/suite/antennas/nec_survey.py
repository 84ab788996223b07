"""Compare hertzian with nec2c's near fields on each of some decks.

Usage: nec_survey.py HERTZIAN DECK...

Each deck is solved at its middle frequency. E and H are compared at seeded points a quarter and a
twentieth of a wavelength from the nearest wire, and at five radii from it. No point is nearer than that.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Phasors = NDArray[np.complex128]

POINTS = 40
RADII = 5
# Distances in wavelengths.
DISTANCES = {"λ/4": 0.25, "λ/20": 0.05, f"{RADII} radii": 0.0}
# The relative L2 error allowed at each.
BOUND = 0.01
DROPPED = {"CM", "CE", "FR", "RP", "NE", "NH", "XQ", "PT", "PQ", "PL", "ZO", "Z0", "EN"}


def read_deck(path: Path) -> tuple[list[str], float]:
    """The cards that define the model, and the middle frequency in MHz."""
    lines = [line.strip() for line in path.read_text(errors="replace").splitlines() if line[:2].isalnum()]
    sweep = next((line for line in lines if line.startswith("FR")), "FR 0 1 0 0 299.8 0")
    kind, count, _, _, first, step = [*map(float, sweep[2:].replace(",", " ").split()), 0.0][:6]
    frequency = first * step ** (count // 2) if kind == 1 else first + step * (count // 2)
    return [line for line in lines if line[:2] not in DROPPED], frequency


def solve(folder: Path, cards: list[str]) -> str:
    (folder / "deck.nec").write_text("\n".join(["CE", *cards, "EN", ""]))
    subprocess.run(["nec2c", "-i", "deck.nec", "-o", "deck.out"], cwd=folder, check=False)
    return (folder / "deck.out").read_text()


def first_rows(output: str, heading: str, width: int, count: int | None = 1) -> Reals:
    """The first `count` rows of `width` numbers under each `heading`."""
    rows = []
    for table in output.split(heading)[1:]:
        fields = [line.split() for line in table.split("DATA CARD")[0].splitlines()]
        rows += [row for row in fields if len(row) == width and row[0][-1].isdigit()][:count]
    return np.array(rows, dtype=float)


def points_at(output: str, distance: float, lowest: float) -> Reals:
    """Points whose nearest wire is `distance` away, or `RADII` of its radii if that is more."""
    table = first_rows(output.split("SURFACE PATCH")[0], "SEGMENTATION DATA", 12, None)
    centres, halves, (alpha, beta) = table[:, 1:4], table[:, 4] / 2, np.radians(table[:, 5:7].T)
    axes = np.stack([np.cos(alpha) * np.cos(beta), np.cos(alpha) * np.sin(beta), np.sin(alpha)], axis=1)
    distances = np.maximum(distance, RADII * table[:, 7])
    if not distances.all():
        return points_at(output, 0.05 * halves.min(), lowest)
    random, points = np.random.default_rng(0), list[Reals]()
    while len(points) < POINTS:
        segment, away = random.choice(len(table), p=halves / halves.sum()), random.normal(size=3)
        point = centres[segment] + axes[segment] * halves[segment] * random.uniform(-1, 1)
        for _ in range(100):
            offsets = point - centres
            along = np.clip((offsets * axes).sum(axis=1), -halves, halves)
            short = (distances - np.linalg.norm(offsets - axes * along[:, None], axis=1)).max()
            point = point + short * away / np.linalg.norm(away)
        if abs(short) < 1e-3 * distances.min() and point[2] > lowest:
            points.append(point.round(7))
    return np.array(points)


def probe(hertzian: str, folder: Path, points: Reals) -> Phasors | str:
    """E and H at `points`, or the reason for refusing."""
    names = [f"{field}_{axis}" for field in "EH" for axis in "xyz"]
    arguments = [hertzian, "probe", "scene.toml", "--json", "-q", ",".join(names)]
    arguments += [",".join(map(str, point)) for point in points]
    finished = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)
    if finished.returncode:
        return next(line for line in finished.stderr.splitlines() if "error" in line).split(": ")[-1]
    return np.array([[complex(*row[name]) for name in names] for row in map(json.loads, finished.stdout.splitlines())])


def survey(hertzian: str, deck: Path, folder: Path) -> tuple[str, str]:
    """The verdict on one deck, and its grounds."""
    cards, frequency = read_deck(deck)
    cards.append(f"FR 0 1 0 0 {frequency} 0")
    (folder / "scene.toml").write_text('[[nec]]\nfile = "deck.nec"\n')
    geometry = solve(folder, cards)
    if "SEGMENTATION DATA" not in geometry or "TOTAL RUN TIME" not in geometry:
        return "unsolved", "nec2c rejects it"
    if isinstance(refusal := probe(hertzian, folder, np.array([[0, 0, 1e6]])), str):
        return "refused", refusal
    *_, ground = -1, *(float(card[2:].replace(",", " ").split()[0]) for card in cards if card.startswith("GN"))
    if ground in (0, 2):
        return "beyond", "nec2c's near field over finite ground is no reference"
    lowest = 0.0 if ground == 1 else -np.inf
    points = np.concatenate(
        [points_at(geometry, distance * 299.8 / frequency, lowest) for distance in DISTANCES.values()]
    )
    requests = [f"{card} 0 1 1 1 {x} {y} {z} 0 0 0" for x, y, z in points for card in ("NE", "NH")]
    output = solve(folder, cards + requests)
    polar = np.hstack([first_rows(output, f"NEAR {field} FIELDS", 9)[:, 3:] for field in ("ELECTRIC", "MAGNETIC")])
    theirs = polar[:, ::2] * np.exp(1j * np.radians(polar[:, 1::2]))
    (folder / "scene.toml").write_text('[[nec]]\nfile = "deck.out"\n')
    if isinstance(ours := probe(hertzian, folder, points), str):
        return "refused", ours
    # Indexed by distance, point, field and component.
    error, size = (np.linalg.norm(x.reshape(-1, POINTS, 2, 3), axis=(1, 3)) for x in (ours - theirs, theirs))
    agrees = (error / size <= BOUND).all()
    figures = (f"{at}: E {e:.2%}, H {h:.2%}" for at, (e, h) in zip(DISTANCES, error / size, strict=True))
    return "agrees" if agrees else "misses", "; ".join(figures)


def main() -> None:
    verdicts = Counter[str]()
    for deck in map(Path, sys.argv[2:]):
        with tempfile.TemporaryDirectory() as folder:
            verdict, grounds = survey(str(Path(sys.argv[1]).resolve()), deck, Path(folder))
        print(f"{deck.name:40} {verdict:8} {grounds}", flush=True)
        verdicts[verdict] += 1
    print(dict(verdicts))


if __name__ == "__main__":
    main()

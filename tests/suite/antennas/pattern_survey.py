"""Compare hertzian's currents, gain and axial ratio with nec2c's, on those of some decks that keep NEC-2's method.

Usage: pattern_survey.py HERTZIAN DECK...

Each deck is solved at its middle frequency. Currents are compared on every segment, by their relative L2 difference. Gain
and axial ratio are compared on a grid of directions, wherever the gain is within 15 dB of its highest.

A deck that misses is given to nec2c again without each of that program's approximations, to find the cause.
"""

import csv
import json
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from impedance_survey import TABLE_WAVELENGTHS, farthest_image, theirs

# The relative L2 difference of the currents, the gain in dB, and the minor over the major axis.
BOUNDS = {"currents": 0.01, "gain": 0.1, "axial ratio": 0.01}
STRONG_DB = 15
# Every 20° from θ = 10°, and every 30° in φ.
REQUEST = "RP {mode} 9 12 1000 10 0 20 30"
OUTPUTS = [
    "image=[]",
    "impedance=[]",
    'currents=[{file="currents.csv"}]',
    'pattern=[{file="pattern.csv", quantities=["gain", "gain_rhcp", "gain_lhcp", "axial_ratio"]}]',
]

Row = dict[str, float]


def ours(hertzian: str, deck: Path) -> tuple[float, list[Row], list[Row]] | None:
    """The middle frequency in Hz, and the tables of the currents and the pattern. None unless NEC-2's method solves it."""
    figures = subprocess.run([hertzian, "radiation", deck, "--json"], capture_output=True, text=True, check=False)
    lines = figures.stdout.splitlines()
    middle = json.loads(lines[(len(lines) - 1) // 2]) if figures.returncode == 0 else {}
    if middle.get("formulation") != "nec2" or middle["gain_dbi"] is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        command = [hertzian, "run", str(deck), "-o", folder, *(f"--set={output}" for output in OUTPUTS)]
        subprocess.run(command, capture_output=True, check=True)
        tables = [Path(folder, name).read_text().splitlines() for name in ("currents.csv", "pattern.csv")]
    currents, pattern = ([{key: float(x) for key, x in row.items()} for row in csv.DictReader(one)] for one in tables)
    return middle["frequency"], currents, pattern


def differences(currents: list[Row], pattern: list[Row], output: str) -> dict[str, float] | None:
    """The differences from nec2c's `output`, by the names of `BOUNDS`. None if it has other segments, or no pattern."""
    printed = output.partition("CURRENTS AND LOCATION")[2].partition("POWER BUDGET")[0]
    rows = [re.findall(r"-?\d\.\d+E[+-]\d+", line) for line in printed.splitlines()]
    wanted = [complex(float(row[0]), float(row[1])) for row in rows if len(row) == 3]
    got = [complex(row["current_re"], row["current_im"]) for row in currents]
    rays = [line.split() for line in output.partition("RADIATION PATTERNS")[2].splitlines()]
    rays = [ray for ray in rays if len(ray) == 12 and ray[7] in ("LINEAR", "RIGHT", "LEFT")]
    if len(got) != len(wanted) or not rays:
        return None
    found = {
        "currents": math.hypot(*(abs(a - b) for a, b in zip(got, wanted, strict=True))) / math.hypot(*map(abs, wanted))
    }
    by_direction, highest = {(row["theta"], row["phi"]): row for row in pattern}, max(float(ray[4]) for ray in rays)
    for ray in (ray for ray in rays if float(ray[4]) > highest - STRONG_DB):
        row = by_direction[float(ray[0]), float(ray[1])]
        # The ratio has the sign of the hand, so that a wrong hand counts.
        ratio = math.copysign(10 ** (-row["axial_ratio"] / 20), row["gain_rhcp"] - row["gain_lhcp"])
        own = {
            "gain": row["gain"] - float(ray[4]),
            "axial ratio": ratio - float(ray[5]) * (-1 if ray[7] == "LEFT" else 1),
        }
        found |= {name: max(found.get(name, 0), abs(difference)) for name, difference in own.items()}
    return found


def survey(hertzian: str, deck: Path) -> tuple[str, dict[str, float]] | None:
    """The verdict on one deck, and its differences. None if either program leaves it out."""
    if not (solved := ours(hertzian, deck)):
        return None
    (frequency, currents, pattern), text = solved, deck.read_text(errors="replace")
    # The mode of `RP` says whether a cliff or a radial screen reflects the far field.
    request = REQUEST.format(mode=next(iter(re.findall(r"(?m)^RP[\s,]+([2-6])\b", text)), 0))
    sommerfeld, first = re.sub(r"(?m)^GN[\s,]+0[\s,]+0\b", "GN 2 0", text), None
    for verdict, cards, extra in [("agrees", text, ""), ("GN 0", sommerfeld, ""), ("KH", sommerfeld, "KH 0 0 0 0 1e6")]:
        output = theirs(cards, frequency, extra, request)[1]
        if not (found := differences(currents, pattern, output)):
            break
        first = first or found
        if all(found[name] <= bound for name, bound in BOUNDS.items()):
            return verdict, first
    is_beyond = "SOMMERFELD" in output and farthest_image(output) > TABLE_WAVELENGTHS
    return ("table" if is_beyond else "misses", first) if first else None


def main() -> None:
    counts = Counter[str]()
    for deck in map(Path, sys.argv[2:]):
        if result := survey(str(Path(sys.argv[1]).resolve()), deck):
            verdict, found = result
            counts[verdict] += 1
            print(f"{deck.name:40} {verdict}", *(f"{name} {value:.4f}" for name, value in found.items()), flush=True)
    print(dict(counts))


if __name__ == "__main__":
    main()

"""Compare hertzian's impedances with nec2c's on each of some decks.

Usage: impedance_survey.py HERTZIAN DECK...

hertzian gets each deck as it is, with nothing on its PATH. nec2c gets the same cards, at the deck's middle frequency
alone. Where a deck makes a current source of a remote wire, nec2c prints the reciprocal of the antenna's impedance.

A deck that misses is given to nec2c again without each of that program's approximations, to find the cause.
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

BOUND = 0.005
# Beyond this many wavelengths from an image, nec2c leaves its Sommerfeld table for an asymptotic formula.
TABLE_WAVELENGTHS = 0.9
REQUESTS = ("RP", "NE", "NH", "XQ")
DROPPED = ("CM", "CE", "FR", "PT", "PQ", "PL", "ZO", "Z0", "WG", "LE", "LH")
# nec2c takes the speed of light for 299.8e6 m/s, so this gives it our wavelength.
TUNING = 299.8 / 299.792458


def ours(hertzian: str, deck: Path) -> tuple[float, list[complex]] | str:
    """The middle frequency in Hz and the impedances there, or the reason for refusing."""
    command = [hertzian, "radiation", str(deck), "--json", "--set", "formulation=nec2"]
    finished = subprocess.run(command, env={"PATH": ""}, capture_output=True, text=True, check=False, timeout=600)
    if finished.returncode not in (0, 2):
        raise SystemExit(f"{deck}: {finished.stderr}")
    if finished.returncode:
        return next(line for line in finished.stderr.splitlines() if line.startswith("error")).split(": ", 2)[-1]
    lines = finished.stdout.splitlines()
    middle = json.loads(lines[(len(lines) - 1) // 2])
    return middle["frequency"], [complex(*port["impedance"] or [math.nan]) for port in middle["ports"]]


def farthest_image(output: str) -> float:
    """From any segment's centre to the image of any, in wavelengths."""
    lines = output.partition("CURRENTS AND LOCATION")[2].partition("POWER BUDGET")[0].splitlines()
    rows = [re.findall(r"-?\d+\.\d{4}(?![\dE])", line) for line in lines]
    centres = [[float(number) for number in row[:3]] for row in rows if len(row) >= 3]
    return max((math.dist(centre, (x, y, -z)) for centre in centres for x, y, z in centres), default=0)


def theirs(text: str, frequency: float, extra: str = "", request: str = "XQ") -> tuple[list[complex], str]:
    """nec2c's impedances for the first solution, and its output. None come of a deck that it cannot solve."""
    cards = [line.split("'")[0].strip() for line in text.splitlines() if line[:2].isalnum()]
    cards = cards[: next((n for n, card in enumerate(cards) if card.startswith("EN")), len(cards))]
    cards = [card for card in cards if card[:2] not in DROPPED + REQUESTS]
    with tempfile.TemporaryDirectory() as folder:
        ending = [extra, f"FR 0 1 0 0 {frequency / 1e6 * TUNING:.9f} 0", request, "EN", ""]
        Path(folder, "in").write_text("\n".join(["CE", *cards, *ending[not extra :]]))
        try:
            subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, capture_output=True, check=True, timeout=300)
        except subprocess.SubprocessError:
            return [], ""
        output = Path(folder, "out").read_text(errors="replace")
    table = output.partition("INPUT PARAMETERS")[2].partition("CURRENTS")[0]
    rows = [re.findall(r"-?\d\.\d+E[+-]\d+", line) for line in table.splitlines()]
    return [complex(float(row[4]), float(row[5])) for row in rows if len(row) == 9], output


def error(got: list[complex], want: list[complex]) -> float:
    return max(min(abs(a / b - 1), abs(a * b - 1)) for a, b in zip(got, want, strict=True))


def survey(hertzian: str, deck: Path) -> tuple[str, str]:
    """The verdict on one deck, and its grounds."""
    if isinstance(solved := ours(hertzian, deck), str):
        return "refused", solved
    (frequency, got), text = solved, deck.read_text(errors="replace")
    want, output = theirs(text, frequency)
    if len(want) != len(got) or not got:
        return "alone", f"nec2c has {len(want)} ports of {len(got)}"
    if error(got, want) <= BOUND:
        return "agrees", f"{error(got, want):.3%}"
    grounds = f"{error(got, want):.2%}: {got[0]:.5g} for {want[0]:.5g}"
    sommerfeld = re.sub(r"(?m)^GN[\s,]+0[\s,]+0\b", "GN 2 0", text)
    # Beyond a wavelength nec2c takes each segment for a point, unless it is told not to.
    for verdict, cards, extra in [("GN 0", sommerfeld, ""), ("KH", sommerfeld, "KH 0 0 0 0 1e6")]:
        other, output = theirs(cards, frequency, extra)
        if other and error(got, other) <= BOUND:
            return verdict, grounds
    is_beyond = "SOMMERFELD" in output and farthest_image(output) > TABLE_WAVELENGTHS
    return "table" if is_beyond else "misses", grounds


def main() -> None:
    verdicts = Counter[str]()
    for deck in map(Path, sys.argv[2:]):
        verdict, grounds = survey(str(Path(sys.argv[1]).resolve()), deck)
        print(f"{deck.name:40} {verdict:8} {grounds}", flush=True)
        verdicts[verdict] += 1
    print(dict(verdicts))


if __name__ == "__main__":
    main()

"""Count the decks that `auto` gives Galerkin's method, by reason, and say how far the two methods differ on them.

Usage: formulation_survey.py HERTZIAN DECK...

Each deck is solved at its first frequency: as `auto` chooses, by NEC-2's method, and by Galerkin's. A small enough one
is also solved on finer meshes. A difference in impedance is the largest of any port, relative to Galerkin's.
"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

REASONS = {
    "step in the radius": "a step in the radius",
    "times as long": "uneven segments",
    "differs from the next": "uneven segments at a port",
    "last segment": "a port in a last segment",
    "small loop": "a small loop",
    "passes within": "close wires",
    "so sharply": "a sharp junction",
    "radii long": "segments short for their radius",
    "longer than": "segments longer than λ/5",
    "above the ground": "a wire along the ground",
}
MOST_TO_REFINE = 1500


def first_line(hertzian, deck, *flags):
    """The figures at the first frequency, or None if the deck is refused."""
    command = [hertzian, "radiation", str(deck), "--json", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        line = process.stdout.readline()
        if not line and process.wait() != 2:
            raise SystemExit(f"{deck} ends with {process.returncode}")
        process.kill()
    return json.loads(line) if line else None


def differences(got, want):
    """In impedance as a fraction, and in gain in dB. A figure that is undefined counts as equal."""
    ours, theirs = (np.array([port["impedance"] for port in one["ports"]], float).reshape(-1, 2) for one in (got, want))
    sizes = np.linalg.norm(theirs, axis=1)
    impedance = np.max(np.linalg.norm(ours - theirs, axis=1)[sizes > 0] / sizes[sizes > 0], initial=0)
    return impedance, 0 if None in (got["gain_dbi"], want["gain_dbi"]) else abs(got["gain_dbi"] - want["gain_dbi"])


def survey(hertzian, deck):
    """Why the deck changes method, how far NEC-2's is from Galerkin's, and how far that is from its finest mesh."""
    if not (auto := first_line(hertzian, deck)):
        return None
    notes = " ".join(note for note in auto["notes"] if "formulation" in note)
    reason = next((name for phrase, name in REASONS.items() if phrase in notes), notes or "keeps NEC-2's method")
    at = ["--set", f"frequency={auto['frequency']!r}"]
    nec2, galerkin = (first_line(hertzian, deck, *at, "--set", f"formulation={name}") for name in ("nec2", "galerkin"))
    if not nec2 or not galerkin:
        return "solved by one method only", (np.nan, np.nan), None
    is_small = galerkin["unknowns"] <= MOST_TO_REFINE
    finest = is_small and first_line(hertzian, deck, *at, "--set", "formulation=galerkin", "--converge")
    return reason, differences(nec2, galerkin), differences(galerkin, finest) if finest else None


def main():
    by_reason, changes = defaultdict(list), []
    for deck in map(Path, sys.argv[2:]):
        if found := survey(sys.argv[1], deck):
            reason, apart, change = found
            print(f"{deck}: {reason}; NEC-2 is off by {apart[0]:.1%} and {apart[1]:.2f} dB", end="")
            print(f"; finer meshes move {change[0]:.2%} and {change[1]:.3f} dB" if change else "", flush=True)
            by_reason[reason].append(apart)
            changes += [change] * bool(change)
    for reason, rows in sorted(by_reason.items(), key=lambda item: -len(item[1])):
        (impedance, gain), (most_impedance, most_gain) = np.percentile(rows, [50, 90], axis=0)
        print(f"| {reason} | {len(rows)} | {impedance:.1%} | {most_impedance:.0%} | {gain:.2f} | {most_gain:.2f} |")
    impedances, gains = np.transpose(changes)
    outside = np.sum((impedances > 0.05) | (gains > 0.1))
    print(f"Of {len(changes)} refined, {outside} move by more than 5% or 0.1 dB.", end=" ")
    print(f"The median is {np.median(impedances):.2%}, and 9 in 10 move under {np.percentile(impedances, 90):.2%}.")


if __name__ == "__main__":
    main()

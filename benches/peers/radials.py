"""A mast on 113 buried radials, after Brown, Lewis and Epstein's experiment of 1937 at 3 MHz.

As a program, it has momwire solve that, and prints the impedance and the seconds of the solve alone.
"""

import sys
import time
import warnings
from typing import Any

import numpy as np

FREQUENCY, PERMITTIVITY, CONDUCTIVITY = 3e6, 13, 0.005
COUNT, DEPTH, HEIGHT, RADIUS, FEED = 113, 0.15, 24.0, 0.0016, 0.5
# In the experiment the longest radials were 0.412 wavelengths long.
LENGTHS = [25.0, 41.2]
SEGMENTS_PER_RADIAL = 15


def scene(length: float) -> dict[str, Any]:
    hub = [0, 0, -DEPTH]
    mast = {"from": hub, "to": [0, 0, HEIGHT], "radius": RADIUS}
    copies = {"count": COUNT, "rotate": [0, 0, 360 / COUNT]}
    radials = {"from": hub, "to": [length, 0, -DEPTH], "radius": RADIUS, "copies": copies}
    ground = {"permittivity": PERMITTIVITY, "conductivity": CONDUCTIVITY}
    return {
        "frequency": FREQUENCY,
        "ground": ground,
        "conductor": [mast, radials],
        "port": [{"position": [0, 0, FEED]}],
    }


def main() -> None:
    import momwire

    # momwire advises a finer mesh at the surface, which would only make it slower. The comparison checks its result.
    warnings.simplefilter("ignore")

    length, hub, foot = float(sys.argv[1]), [0, 0, -DEPTH], [0, 0, 0]
    tips = [[length * np.cos(angle), length * np.sin(angle), -DEPTH] for angle in np.arange(COUNT) * 2 * np.pi / COUNT]
    lines = [(foot, [0, 0, HEIGHT], 24), (hub, foot, 2), *((hub, tip, SEGMENTS_PER_RADIAL) for tip in tips)]
    began = time.perf_counter()
    solver = momwire.BSplineSolver(
        wires=[np.array([start, end], float) for start, end, _ in lines],
        n_per_edge_per_wire=[[segments] for *_, segments in lines],
        junctions=[[(0, "start"), (1, "end")], [(wire, "start") for wire in range(1, len(lines))]],
        wavelength=299_792_458 / FREQUENCY,
        wire_radius=RADIUS,
        feeds=[(0, FEED, 1 + 0j)],
        ground_z=0.0,
        ground_eps=(PERMITTIVITY, CONDUCTIVITY),
        ground_model="sommerfeld",
    )
    print(complex(np.ravel(solver.compute_impedance()[0])[0]), time.perf_counter() - began)


if __name__ == "__main__":
    main()

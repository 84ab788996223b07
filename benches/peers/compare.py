"""Times hertzian beside its peers, and checks that they computed the same fields. `benches/compare` starts it."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import baselines
import decks
import large
import radials

ROOT = Path(__file__).resolve().parents[2]
CARTESIAN = ["E_x", "E_y", "E_z", "H_x", "H_y", "H_z"]
DIPOLE = {"wavelength": 1, "dipole": [{"moment": [0, 0, 1]}]}
Scene = dict[str, Any]


def axis(reach: float, points: int) -> Scene:
    return {"from": -reach, "to": reach, "points": points}


def data(quantities: list[str]) -> list[Scene]:
    return [{"file": "field.npy", "quantities": quantities}]


def show(workload: str, ours: str, our_seconds: float, peer: str, peer_seconds: float) -> None:
    ratio = peer_seconds / our_seconds
    print(f"| {workload} | {ours} | {our_seconds:.3g} | {peer} | {peer_seconds:.3g} | {ratio:.3g} |", flush=True)


class Comparison:
    def __init__(self, hertzian: str, folder: Path) -> None:
        self.hertzian, self.folder, self.c = hertzian, folder, baselines.C(folder)
        #: What the latest whole process printed.
        self.line: dict[str, Any] = {}

    def bench(self, workload: str, backend: str, method: str, *flags: str) -> tuple[str, float]:
        """What ran, and its time into memory."""
        command = [self.hertzian, "bench", workload, "--backend", backend, "--method", method, "--json", *flags]
        line = json.loads(subprocess.check_output(command))
        return f"{backend}{' (software)' if line['software'] else ''}, {method}", line["seconds"]

    def start(self, scene: Scene, backend: str) -> tuple[float, float]:
        """The seconds and the peak megabytes of one whole process."""
        (self.folder / "scene.json").write_text(json.dumps(scene))
        # Freeing an old file's pages is no part of the work.
        (self.folder / "field.npy").unlink(missing_ok=True)
        command = ["/usr/bin/time", "-f%M", "-omemory", self.hertzian, "run", "scene.json", "--backend", backend]
        began = time.perf_counter()
        printed = subprocess.run([*command, "--json"], cwd=self.folder, check=True, capture_output=True).stdout
        taken, self.line = time.perf_counter() - began, json.loads(printed)
        return taken, int((self.folder / "memory").read_text()) / 1e3

    def run(self, scene: Scene, backend: str = "cpu") -> tuple[float, float]:
        """As `start`, for the median of five after one that fills the driver's shader cache."""
        return sorted([self.start(scene, backend) for _ in range(6)][1:])[2]

    def agree(self, peer: str, theirs: Any) -> None:
        for got, want in zip(theirs, np.load(self.folder / "field.npy", mmap_mode="r"), strict=True):
            error = np.linalg.norm(got - want.squeeze()) / np.linalg.norm(want)
            if not error < 1e-3:
                sys.exit(f"{peer} differs from hertzian by {error:.1e}, so its time would mean nothing")

    def panel(self, side: int) -> Scene:
        positions, moments = baselines.panel()
        rows = np.concatenate([positions, moments.view(float)], axis=1)
        header = "x,y,z,mx_re,mx_im,my_re,my_im,mz_re,mz_im"
        np.savetxt(self.folder / "panel.csv", rows, delimiter=",", header=header, comments="")
        grid = {"x": axis(10, side), "y": axis(10, side), "z": 1}
        return {"wavelength": 1, "table": [{"file": "panel.csv"}], "grid": grid, "data": data(CARTESIAN)}

    def single(self) -> None:
        grid = dict.fromkeys("xyz", axis(4, 256))
        self.start({**DIPOLE, "grid": grid, "data": data(["E_r", "E_theta", "H_phi"])}, "cpu")
        for backend, peer, measure in [("cpu", "C", self.c.single), ("gpu", "JAX", baselines.jax_single)]:
            taken, field = measure()
            show("single", *self.bench("single", backend, "direct"), peer, taken)
            self.agree(peer, field)

    def array(self) -> None:
        self.start(self.panel(512), "cpu")
        taken, field = self.c.plane(512)
        for backend, method in [("cpu", "direct"), ("gpu", "direct"), ("cpu", "auto"), ("gpu", "auto")]:
            show("array", *self.bench("array", backend, method), "C", taken)
        self.agree("C", field)

    def dense(self) -> None:
        taken, field = self.c.plane(2048)
        show("dense", *self.bench("dense", "cpu", "auto"), "C", taken)
        for backend in ["cpu", "gpu"]:
            show("dense", f"{backend}, whole process", self.run(self.panel(2048), backend)[0], "C", taken)
            self.agree("C", field)

    def map(self) -> None:
        image = {"file": "ours.png", "quantity": "E_theta", "bare": True, "range": [10, 70], "colormap": "inferno"}
        ours = self.run({**DIPOLE, "grid": {"x": axis(4, 4096), "y": 0, "z": axis(4, 4096)}, "image": [image]})[0]
        taken = baselines.matplotlib_map(self.folder / "theirs.png")
        sizes = [f"{(self.folder / name).stat().st_size / 1e6:.2f} MB" for name in ("ours.png", "theirs.png")]
        show("map", f"cpu, whole process, {sizes[0]}", ours, f"NumPy and matplotlib, {sizes[1]}", taken)

    def yagi(self) -> None:
        """E and H on 256² points 0.1 m above the antenna. From the deck, our time includes solving it."""
        deck = (ROOT / "examples/yagi.nec").read_text()
        (self.folder / "yagi.nec").write_text(deck)
        points = f"0 256 256 1 -2 -3.5 0.1 {7 / 255:.9f} {7 / 255:.9f} 0"
        (self.folder / "map.nec").write_text(deck.replace("XQ\n", f"NE {points}\nNH {points}\n"))
        grid = {"x": {"from": -2, "to": 5, "points": 256}, "y": axis(3.5, 256), "z": 0.1}
        taken = baselines.nec2c(self.folder / "map.nec")
        subprocess.run(["nec2c", "-iyagi.nec", "-oyagi.out"], cwd=self.folder, check=True)
        for name, given in [("yagi.out", "from nec2c's currents"), ("yagi.nec", "from the deck")]:
            ours = self.run({"nec": [{"file": name}], "grid": grid, "data": data(CARTESIAN)})[0]
            show("Yagi", f"cpu, whole process, {given}", ours, "nec2c", taken)

    def solve(self, name: str, deck: str) -> None:
        """Whole processes, in turns. Ours also finds the radiated power, gain and beam width at each frequency."""
        (self.folder / "deck.nec").write_text(deck)
        commands = {
            "hertzian": ["/usr/bin/time", "-f%M", "-omemory", self.hertzian, "radiation", "deck.nec", "--json"],
            "galerkin": [self.hertzian, "radiation", "deck.nec", "--json", "--set", "formulation=galerkin"],
            "nec2c": ["nec2c", "-ideck.nec", "-odeck.out"],
            "nec2++": [sys.executable, decks.__file__, "deck.nec"],
        }
        times: dict[str, list[float]] = {program: [] for program in commands}
        printed = {}
        for program in ["hertzian", "galerkin", "nec2c", "galerkin", "hertzian", "nec2++"] * 3:
            began = time.perf_counter()
            printed[program] = subprocess.check_output(commands[program], cwd=self.folder, text=True)
            times[program].append(time.perf_counter() - began)

        label = f"cpu, whole process, {int((self.folder / 'memory').read_text()) * 1024e-6:.0f} MB"
        ours = complex(*json.loads(printed["hertzian"].splitlines()[0])["ports"][0]["impedance"])
        found = {"nec2c": decks.printed_impedance(self.folder / "deck.out"), "nec2++": complex(printed["nec2++"])}
        for peer, theirs in found.items():
            if not abs(theirs / ours - 1) < 5e-3:
                sys.exit(f"{peer} finds {theirs} Ω and hertzian {ours} Ω, so its time would mean nothing")
            show(name, label, float(np.median(times["hertzian"])), peer, float(np.median(times[peer])))
        [galerkin, nec2] = (float(np.median(times[program])) for program in ("galerkin", "hertzian"))
        unknowns = json.loads(printed["galerkin"].splitlines()[0])["unknowns"]
        show(name, f"cpu, whole process, Galerkin's method, {unknowns} unknowns", galerkin, "NEC-2's method", nec2)

    def curtain(self) -> None:
        self.solve("curtain", decks.curtain())

    def band(self) -> None:
        self.solve("band", decks.band())

    def soil(self) -> None:
        """E and H on 512² points of an upright plane over a real ground; then larger maps, which reach into it."""
        points = "0 1 512 512 1 -20 0.05 0 0.078 0.039"
        (self.folder / "soil.nec").write_text(decks.soil())
        (self.folder / "map.nec").write_text(decks.soil().replace("XQ\n", f"NE {points}\nNH {points}\n"))
        taken = baselines.nec2c(self.folder / "map.nec")

        def scene(side: int, lowest: float) -> Scene:
            y, z = ({"from": low, "to": high, "points": side} for low, high in [(-20, 19.858), (lowest, 19.979)])
            return {"nec": [{"file": "soil.nec"}], "grid": {"x": 1, "y": y, "z": z}, "data": data(CARTESIAN)}

        for backend, side, lowest in [("cpu", 512, 0.05), ("gpu", 512, 0.05), ("cpu", 2048, -4), ("cpu", 6144, -4)]:
            ours, memory = self.run(scene(side, lowest), backend)
            label = f"{backend}, whole process, {side}² points from z = {lowest} m, {memory:.0f} MB"
            show("soil", label, ours, "nec2c, scaled" if side > 512 else "nec2c", taken * (side / 512) ** 2)

    def buried(self) -> None:
        """In turns: our whole process, with the pattern and the gain, and momwire's solve without Python's start."""
        for length in radials.LENGTHS:
            (self.folder / "scene.json").write_text(json.dumps(radials.scene(length)))
            runs = []
            for _ in range(3):
                began = time.perf_counter()
                line = json.loads(
                    subprocess.check_output([self.hertzian, "radiation", "scene.json", "--json"], cwd=self.folder)
                )
                taken = time.perf_counter() - began
                theirs, seconds = subprocess.check_output(
                    [sys.executable, radials.__file__, str(length)], text=True
                ).split()
                runs.append((taken, float(seconds)))
            ours = complex(*line["ports"][0]["impedance"])
            if not abs(complex(theirs) / ours - 1) < 2e-2:
                sys.exit(f"momwire finds {theirs} Ω and hertzian {ours} Ω, so its time would mean nothing")
            our_time, their_time = map(statistics.median, zip(*runs, strict=True))
            label = f"cpu, whole process, {line['unknowns']} unknowns, {ours:.2f} Ω"
            show(f"buried, {length} m", label, our_time, f"momwire, {complex(theirs):.2f} Ω", their_time)

    def wires(self) -> None:
        """The NEC Yagi on 2048² points in its own plane, and a wavelength above it, as whole processes."""
        subprocess.run(["nec2c", f"-i{ROOT / 'examples/yagi.nec'}", "-oyagi.out"], cwd=self.folder, check=True)
        print("\n| Map of the Yagi | Backend | In its plane, s | 1 λ off, s | Ratio |\n|---|---|---|---|---|")
        for backend, runs in [("cpu", 9), ("gpu", 3)]:
            rows = {"`yagi`, into memory": [[self.bench(name, backend, "auto")[1] for name in ("yagi", "yagi-off")]]}
            for left, right, reach in [(-1, 4, 2.5), (-0.2, 3.3, 0.7)]:
                for name, quantities in [("E and H", CARTESIAN), ("E_rms", ["E_rms"])]:
                    grid = {"x": {"from": left, "to": right, "points": 2048}, "y": axis(reach, 2048)}
                    scene = {"nec": [{"file": "yagi.out"}], "data": data(quantities)}
                    scenes = [{**scene, "grid": {**grid, "z": z}} for z in (0, "1 lambda")]
                    pairs = [[self.start(scene, backend)[0] for scene in scenes] for _ in range(runs)]
                    rows[f"{right - left:g} m × {2 * reach:g} m, {name}"] = pairs
            for name, pairs in rows.items():
                near, off = map(statistics.median, zip(*pairs, strict=True))
                print(f"| {name} | {backend} | {near:.3g} | {off:.3g} | {near / off:.2f} |", flush=True)

    def release(self) -> None:
        """The workloads of dipoles, in turns with the other build that HERTZIAN_OTHER names."""
        builds = [self, Comparison(os.environ["HERTZIAN_OTHER"], self.folder)]
        print("\n| Workload | Backend | This build, s | The other, s | Ratio |\n|---|---|---|---|---|")
        for workload, method in [("single", "auto"), ("array", "direct"), ("array", "auto"), ("dense", "auto")]:
            for backend in ["cpu", "gpu"]:
                pairs = [[build.bench(workload, backend, method)[1] for build in builds] for _ in range(3)]
                ours, theirs = map(statistics.median, zip(*pairs, strict=True))
                cells = f"{ours:.3g} | {theirs:.3g} | {ours / theirs:.2f}"
                print(f"| {workload}, {method} | {backend} | {cells} |", flush=True)

    def beside_c(self, scenes: dict[str, Callable[[], large.Large]], with_fmm3d: bool = False) -> None:
        """Whole processes, tables read included. C's time is scaled from its rate on `array`, taken before each."""
        columns = ["Scene", "cpu, s", "Computing, s", "MB", "L2 error", "Checked points", "C, s", "Times as fast"]
        columns += ["FMM3D, s"] * with_fmm3d
        print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
        for name, make in scenes.items():
            one = make()
            scene = {**one.write(self.folder), "data": data(CARTESIAN)}
            in_c = self.c.plane(512)[0] * len(one.points()) * len(one.sources[0]) / (512**2 * 1024)
            runs = [(*self.start(scene, "cpu"), self.line["seconds"]["evaluate"]) for _ in range(3)]
            (ours, memory, computing), error = sorted(runs)[1], one.l2_error(np.load(self.folder / "field.npy"))
            cells = [name, f"{ours:.3g}", f"{computing:.3g}", f"{memory:.0f}", f"{error:.1e}"]
            cells += [str(self.line["verify"]["points"]), f"{in_c:.4g}", f"{in_c / ours:.3g}"]
            print(f"| {' | '.join(cells + ([one.fmm3d()] if with_fmm3d else []))} |", flush=True)

    def host(self) -> None:
        """The host's time beside an idle stand-in card: with a large card's plans, and an ordinary one's."""
        command = ["cargo", "bench", "--locked", "--features", "faults", "--target-dir", "target/faults"]
        for card, kind in [("A large card", 2), ("An ordinary card", 0)]:
            print(f"\n{card}:\n", flush=True)
            idle = {**os.environ, "HERTZIAN_TEST_FAULT": f"idle-card={kind}"}
            subprocess.run([*command, "--quiet", "--bench", "host"], cwd=ROOT, env=idle, check=True)

    def many(self) -> None:
        self.beside_c(large.STANDARD)

    def shapes(self) -> None:
        self.beside_c({**large.OTHERS, **large.SPARSE})

    def growth(self) -> None:
        self.beside_c(large.SCALED)

    def fmm3d(self) -> None:
        self.beside_c(large.STANDARD, with_fmm3d=True)

    def python(self) -> None:
        import package

        package.one_point()
        package.large_calls(lambda workload: self.bench(workload, "cpu", "auto", "--seconds", "1")[1])

    def viewer(self) -> None:
        script = ROOT / "benches/viewer/sharpness.js"
        subprocess.run(["node", script], env={**os.environ, "HERTZIAN": self.hertzian}, check=True)

    def scaling(self) -> None:
        print("\n| Points | Sources | cpu, s | cpu, MB | gpu, s | gpu, MB |\n|---|---|---|---|---|---|")
        for side, across in [(2048, 32), (6476, 32), (2048, 101)]:
            spacing = 16 / across
            array = {"count": [across, across, 1], "spacing": [spacing, spacing, 0], "length": 0.01}
            grid = {"x": axis(10, side), "y": axis(10, side), "z": 1}
            scene = {"wavelength": 1, "array": [array], "grid": grid, "data": data(CARTESIAN)}
            cells = [f"{taken:.3g} | {memory:.0f}" for taken, memory in (self.run(scene, on) for on in ("cpu", "gpu"))]
            print(f"| {side**2:,} | {across**2:,} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parts = ["single", "array", "dense", "map", "yagi", "curtain", "band", "soil", "buried", "wires", "scaling"]
    parts += ["many", "shapes", "growth", "host", "python", "viewer"]
    parts += ["release"] * ("HERTZIAN_OTHER" in os.environ)
    hertzian, *wanted = sys.argv[1:]
    if not set(wanted) <= {*parts, "fmm3d"}:
        sys.exit(f"choose among: {' '.join(parts)} fmm3d")
    print(f"{os.cpu_count()} cores")
    subprocess.run([hertzian, "devices"], check=True)
    print("\n| Workload | hertzian | s | Peer | s | Times as fast |\n|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(hertzian, Path(folder))
        for part in wanted or parts:
            getattr(comparison, part)()


if __name__ == "__main__":
    main()

"""Threads, Ctrl-C, progress, pickles and forks."""

import multiprocessing
import pickle
import shutil
import signal
import subprocess
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dask
import numpy as np
import pytest
from support import COMMAND, EXAMPLES, FREQUENCY, assert_close, few_dipoles, half_wave, in_a_new_process, textbook

import hertzian as hz

#: Each of these calls would take minutes, far longer than its process may run.
LONG_CALLS = """
random = np.random.default_rng(0)
cloud = hz.Antenna(hz.Dipoles(random.uniform(0, 3000, (150_000, 3)), [0, 0, 1]))
solution, axis = cloud.excite(FREQUENCY), np.linspace(0, 3000, 3000)
long_wire = lambda segments: hz.Antenna([hz.Conductor([0, 0, 0], [0, 0, 99], 1e-4, segments=segments), hz.Port([0, 0, 9])])
band = np.linspace(2e8, 3e8, 9000)
calls = {
    "fields": lambda: solution.fields(random.uniform(0, 3000, (3_000_000, 3))),
    "gpu": lambda: solution.evaluate("E", x=axis, y=axis, backend="gpu"),
    "probe": lambda: solution.probe(random.uniform(0, 3000, (100_000, 3))),
    "heatmap": lambda: solution.heatmap("E", x=axis, y=axis),
    "radiation": solution.radiation,
    "pattern": solution.pattern,
    "power": lambda: hz.Antenna(cloud.sources, power=1).excite(FREQUENCY),
    "sweep": lambda: long_wire(2000).sweep(band),
    "impedance": lambda: long_wire(2000).impedance(band),
}
"""


@pytest.mark.parametrize(
    "call", ["fields", "gpu", "probe", "heatmap", "radiation", "pattern", "power", "sweep", "impedance"]
)
def test_ctrl_c_ends_the_work_and_the_next_call_is_right(call):
    script = """
import os, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    calls[sys.argv[1]]()
except KeyboardInterrupt:
    print("stopped")
# A fork waits until all work has ended.
os.fork() or os._exit(0)
points = random.uniform(1, 2, (5000, 3))
assert_close(few_dipoles().fields(points, backend="gpu" if sys.argv[1] == "gpu" else "auto")[0], textbook(points)[0])
"""
    assert in_a_new_process(LONG_CALLS + script, call) == "stopped\n"


def test_other_threads_run_during_a_call_and_a_watcher_can_end_it():
    solution = hz.Antenna(hz.Dipoles(np.random.default_rng(0).uniform(0, 3000, (100_000, 3)), [0, 0, 1])).excite(3e8)
    began, ticked, caller = threading.Event(), threading.Event(), threading.get_ident()

    def tick():
        began.wait()
        sum(range(10**6))
        ticked.set()

    def watch(part):
        assert threading.get_ident() == caller and 0 <= part < 1
        began.set()
        if ticked.is_set():
            raise LookupError("enough")

    threading.Thread(target=tick, daemon=True).start()
    with pytest.raises(LookupError, match="enough"):
        solution.evaluate("E", x=np.arange(3000), y=np.arange(3000), progress=watch)


def test_progress_rises_to_one(capsys):
    solution, heard = few_dipoles(), []
    axis = np.linspace(1, 2, 150)
    solution.evaluate("E", x=axis, y=axis, z=axis, backend="reference", progress=heard.append)
    assert heard == sorted(heard) and heard[-1] == 1 and any(0 < part < 1 for part in heard)
    half_wave().impedance([3e8], progress=True)
    assert "] 100%" in capsys.readouterr().err


def test_threads_share_a_solution():
    solution, points = few_dipoles(), np.random.default_rng(0).uniform(1, 2, (24, 2000, 3))
    with ThreadPoolExecutor(6) as pool:
        results = pool.map(lambda rows, backend: solution.fields(rows, backend=backend)[0], points, ["cpu", "gpu"] * 12)
    assert_close(np.array(list(results)), textbook(points)[0])


def gain(antenna):
    return antenna.excite(145e6).radiation().gain_dbi


def test_antennas_travel_with_their_files():
    shutil.copy(EXAMPLES / "yagi.nec", "gone.nec")
    antennas = [hz.load("gone.nec"), hz.Antenna(hz.Nec("gone.nec")), half_wave(ground="good"), few_dipoles().antenna]
    shutil.move("gone.nec", "elsewhere.nec")
    want = [gain(antenna) for antenna in antennas]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert list(pool.map(gain, antennas)) == want
    assert list(dask.compute(*map(dask.delayed(gain), antennas), scheduler="processes", num_workers=2)) == want


def test_results_can_be_pickled():
    solution = half_wave().excite(FREQUENCY)
    maps, scene = solution.evaluate("E", x=[1, 2]), hz.Scene(EXAMPLES / "yagi.nec", input_power=3)
    things = solution, maps, solution.radiation(), solution.pattern(), scene, hz.DeviceError("lost")
    copies = pickle.loads(pickle.dumps(things))
    assert (
        copies[0].ports == solution.ports and np.array_equal(copies[1]["E"], maps["E"]) and copies[2:4] == things[2:4]
    )
    assert copies[4][0].excite().radiation().input_power == pytest.approx(3) and type(copies[5]) is hz.DeviceError


EVERYTHING = """
import os, threading, warnings
warnings.simplefilter("ignore")
points = np.random.default_rng(0).uniform(1, 2, (100_000, 3))
rod = hz.Conductor([0, -5, 1], [0, 5, 1], 1e-3, segments=700)
antenna = hz.Antenna([rod, hz.Port([0, 0, 1]), hz.Dipole([1, 0, 1], length=0.01)], input_power=1, ground="good")
panel = hz.Antenna(hz.Array([70, 70, 1], [0.5, 0.5, 0], length=0.01), power=1)
early = few_dipoles()

def everything():
    solution, beam = antenna.sweep([2e8, 3e8])[0], panel.excite(3e8)
    return repr([
        early.fields(points)[0].sum(), solution.fields(points[:900])[0].sum(), solution.radiation(), beam.radiation(),
        early.radiation(2), beam.directivity(np.arange(90)).sum(), half_wave().impedance([2e8, 3e8]).swr,
        len(beam.pattern().png), len(half_wave().impedance_chart([2e8, 3e8]).png),
        len(early.heatmap("E", x=np.linspace(1, 2, 600), y=np.linspace(1, 2, 600)).png),
    ])

def in_a_child(work):
    if (child := os.fork()) == 0:
        work()
        sys.exit(0)
    assert os.waitpid(child, 0)[1] == 0
"""


def test_children_and_grandchildren_of_a_fork_compute_what_their_parent_did():
    script = """
want = everything()
def check():
    assert everything() == want
in_a_child(lambda: (check(), in_a_child(check)))
check()
print("done")
"""
    assert in_a_new_process(EVERYTHING + script) == "done\n"


def test_a_fork_beside_a_busy_thread():
    script = """
busy = True
def work():
    while busy:
        antenna.excite(np.random.uniform(2e8, 3e8))
thread = threading.Thread(target=work)
thread.start()
for _ in range(6):
    in_a_child(lambda: antenna.excite(2.5e8))
busy = False
print("done")
"""
    assert in_a_new_process(EVERYTHING + script) == "done\n"


def test_after_a_fork_the_gpu_is_refused_and_auto_goes_on():
    script = """
def child():
    assert_close(early.fields(points)[0], textbook(points)[0])
    try:
        early.fields(points, backend="gpu")
    except hz.DeviceError as error:
        print("spawn" in str(error), flush=True)
in_a_child(lambda: print(early.evaluate("E", x=1, backend="gpu").report.backend, flush=True))
early.fields(points, backend="gpu")
in_a_child(child)
assert_close(early.fields(points, backend="gpu")[0], textbook(points)[0])
"""
    assert in_a_new_process(EVERYTHING + script).split() == ["gpu", "True"]


def test_the_command_has_its_exit_codes_and_dies_of_ctrl_c(tmp_path):
    def run(*arguments):
        return subprocess.run([COMMAND, *arguments], text=True, capture_output=True, check=False)

    assert run("--version").stdout == f"hertzian {hz.__version__}\n"
    assert [run(*words).returncode for words in (["run"], ["run", "--set", "frequency=0"], ["walk"])] == [0, 2, 2]
    assert len(list(tmp_path.glob("*.png"))) == 3

    endless = [COMMAND, "run", "-o", "out", "--backend", "reference", "--set", "grid.x.points=9000"]
    with subprocess.Popen(endless, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:  # noqa: PLW1509
        while process.poll() is None and not any(file.stat().st_size for file in tmp_path.glob("out/*")):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
    assert process.returncode == -signal.SIGINT and not list(tmp_path.glob("out/*.npy*"))

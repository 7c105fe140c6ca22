"""A real scheduler and two worker processes give the answers of local threads, whatever befalls them."""

import os
import random
import signal
import socket
import subprocess
import sys
import time
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from support.drawn import write_outlines
from support.hierarchies import random_cells, write_hierarchy
from support.masks import masks_in
from support.wired_cells import STACK, random_design

import maskarea
from benchmarks import layouts
from benchmarks.dask_processes import dask_processes
from maskarea.base.expression import Operator
from maskarea.cli.main import main
from maskarea.cluster import connection, executor
from maskarea.cluster.executor import Cluster
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.connectivity.cells.wiring import Setup
from maskarea.layout.selection import select
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.request.request import Scope
from maskarea.spacing.measures import Measure
from maskarea.spacing.spacing_job import SpacingJob
from maskarea.tiling.run import tiler as run
from maskarea.tiling.run.threads import Threads
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

ROOT = Path(__file__).parents[2]
CHIP, SHORTED = str(ROOT / "examples/chip.gds"), str(ROOT / "examples/short.gds")
FAULTY, NETLIST = str(ROOT / "examples/faulty.oas"), str(ROOT / "examples/chip.v")
PATIENCE = 60
TUNING_FOR_RULES = partial(Tuning, leaf_shapes=256, leaf_side=2)  # tiles far smaller than their halos take minutes

# Dask leaves the sockets of a killed peer to the collector.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture
def small_tiles(monkeypatch):
    """So that small layouts are shared out too."""
    monkeypatch.setattr(run, "Tuning", partial(Tuning, leaf_shapes=8, leaf_side=2))


@pytest.fixture(scope="module")
def large_chip(tmp_path_factory):
    layouts.standard_cells(path := tmp_path_factory.mktemp("cluster") / "large.gds", 1_000_000)
    return path


def tasks_run(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.usefixtures("small_tiles")
@pytest.mark.parametrize(
    "arguments",
    [
        ["area", CHIP, "--perimeter", "--layer", "68/20", "--layer", "65/20 & 66/20"],
        ["components", CHIP, "--list", "5", "--contact", "edge", "--layer", "67/20", "--region", "1,2,30.0005,20"],
        ["density", CHIP, "--layer", "68/20", "--window", "7", "--step", "3"],
        ["diff", CHIP, SHORTED, "--layer", "71/20", "--layer", "68/20"],
        ["nets", SHORTED, "--tech", "sky130"],
        ["check", SHORTED, "--tech", "sky130"],
        ["lvs", FAULTY, NETLIST, str(ROOT / "examples/rom.spice"), "--tech", "sky130"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_each_command_prints_the_local_answer(client, processes, capsys, monkeypatch, arguments):
    if arguments[0] == "check":
        monkeypatch.setattr(run, "Tuning", TUNING_FOR_RULES)
    local = main([*arguments, "--json"]), capsys.readouterr()
    before = tasks_run(client)
    assert (main([*arguments, "--json", "--scheduler", processes.address]), capsys.readouterr()) == local
    assert local[0] in (0, 1)
    assert sum(tasks_run(client).values()) >= sum(before.values()) + 8


@pytest.mark.usefixtures("small_tiles")
@pytest.mark.parametrize("seed", range(3))
def test_random_hierarchies_and_slanted_shapes(client, tmp_path, seed):
    rng = random.Random(seed)
    path = write_hierarchy(tmp_path / "a.gds", random_cells(rng))
    ask = partial(maskarea.components, path, cell="TOP", largest=9)
    assert ask(client=client) == ask()
    corners = [(rng.randrange(300), rng.randrange(300)) for _ in range(40)]
    write_outlines(path, [[(x, y), (x + 17, y + 3), (x + 5, y + 20)] for x, y in corners])
    assert maskarea.area(path, perimeter=True, client=client) == maskarea.area(path, perimeter=True)


@pytest.mark.usefixtures("small_tiles")
def test_tiles_with_a_halo(client, tmp_path):
    path = write_hierarchy(tmp_path / "a.gds", random_cells(random.Random(1)))
    first, second = masks_in(path, 2)
    closed = first.sized(Operator.GROW, 2).sized(Operator.SHRINK, 1)
    gaps = Measure(first.joined(Operator.OR, second), limit=Fraction(3))
    jobs = [MaskJob(closed, Wants(contact="edge", listed=9)), SpacingJob((gaps,), 99)]
    sized, [faults] = local = run.Tiler().run(jobs)
    assert run.Tiler(remote=partial(Cluster, client, None)).run(jobs) == local
    assert min(sized.area, faults.total) > 0


@pytest.mark.usefixtures("small_tiles")
def test_wires_find_the_same_pins_inner_nets_and_entangled_instances(client):
    def found(layout, scope):
        wired = Extractor(Setup(layout, select(layout, "TOP"), STACK.resolve(layout), scope, "corner")).ask()()
        # Which point of a contact is named depends on the cuts.
        contacts = [(each.instance, each.net, each.place.text) for each in wired.inner_contacts]
        return wired.flattened, contacts, list(wired.pin_nets), wired.ports, wired.split_pins

    designs = [random_design(seed)[0] for seed in range(12)]
    local = [found(layout, Scope()) for layout in designs]
    assert [found(layout, Scope(client=client)) for layout in designs] == local
    assert all(any(each[part] for each in local) for part in (0, 1))


@pytest.mark.parametrize("process", ['tech = "sky130"', 'stack = "66/20,66/44,67/20,67/44,68/20"'])
def test_check_gives_the_local_result_when_even_small_jobs_travel(client, monkeypatch, tmp_path, process):
    """With the preset, nets and antennas share one pass. Without it, the antennas have their own."""
    rule = 'name = "tight"\nkind = "antenna"\nlayer = "68/20"\ngate = "66/20 & 65/20"\ngate_on = "66/20"\nmax = 2'
    if "tech" in process:
        rule = rule.replace('"68/20"', '"met1"').replace('"66/20"', '"poly"')
    (settings := tmp_path / "maskarea.toml").write_text(f"{process}\n[[rule]]\n{rule}\n")
    monkeypatch.setattr(run, "Tuning", TUNING_FOR_RULES)
    ask = partial(maskarea.check, CHIP, config=settings, threads=2)
    local, solvers, run_here = ask(), set(), Threads.run

    def noting(threads, jobs, progress):
        if threads._count > 1:
            solvers.update(type(job.make_solver(Tuning())).__name__ for job in jobs)
        return run_here(threads, jobs, progress)

    monkeypatch.setattr(executor, "FEWEST_LEAVES", 0)
    monkeypatch.setattr("maskarea.derived.contexts.Tiler", lambda _: Tiler(1))  # the gallery stays here, unnoted
    monkeypatch.setattr(Threads, "run", noting)
    assert ask(client=client) == local
    assert any(rule.name == "tight" and rule.findings for rule in local.rules)
    assert solvers <= {"AbstractSolver", "MaskSolver"}  # what cells join inside, and the outlines of devices


@pytest.mark.parametrize("victims", [1, 2])
def test_workers_killed_on_the_way_change_nothing(client, processes, large_chip, monkeypatch, victims):
    monkeypatch.setattr(run, "Tuning", partial(Tuning, leaf_shapes=32))
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", PATIENCE)
    doomed = list(client.run(os.getpid).values())[:victims]

    def kill_midway(fraction):
        while 0.2 < fraction < 1 and doomed:
            os.kill(doomed.pop(), signal.SIGKILL)
            processes.add_worker()

    result = maskarea.components(large_chip, client=client, progress=kill_midway)
    assert not doomed
    monkeypatch.undo()
    assert result == maskarea.components(large_chip)


def test_ctrl_c_stops_the_work_on_the_cluster(client, processes, tmp_path):
    def busy():
        return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

    # The crossings of these wires would keep the workers busy for many minutes.
    # A worker stops only between two tiles, and the first tile takes longer the more wires there are.
    layouts.crossing_wires(tmp_path / "a.gds", 34_000)
    layouts.crossing_wires(tmp_path / "b.gds", 34_002)
    command = [sys.executable, "-m", "maskarea", "diff", "a.gds", "b.gds", "--scheduler", processes.address]
    process = subprocess.Popen(
        command,
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(Path(maskarea.__file__).parents[1])},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_until(lambda: busy() == 2)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=PATIENCE)[1], process.returncode) == (b"", 130)
    finally:
        process.kill()
    wait_until(lambda: not busy())


@pytest.mark.parametrize(
    ("claims", "named"),
    [
        ({"maskarea": "0.0.1"}, "maskarea 0.0.1"),
        ({"maskarea": None}, "no maskarea"),
        ({"python": "3.99.0"}, "Python 3.99"),
    ],
)
def test_a_worker_with_another_version_is_named_without_sending_it_code(client, monkeypatch, claims, named):
    def claim(dask_worker, claims):
        true = type(dask_worker).versions(dask_worker, ["maskarea"])
        dask_worker.handlers["versions"] = lambda packages=None: {**true, "packages": true["packages"] | claims}

    worker, run = min(client.nthreads()), client.run
    run(claim, claims=claims, workers=[worker])
    monkeypatch.setattr(client, "run", None)
    monkeypatch.setattr(client, "run_on_scheduler", None)
    try:
        with pytest.raises(maskarea.ClusterError, match=f"{worker} has .*{named}"):
            maskarea.area(CHIP, client=client)
    finally:
        run(claim, claims={}, workers=[worker])


@pytest.mark.parametrize("address", ["farm.invalid:8786", "localhost.invalid:8786", "127.0.0.1.invalid", "[::2]:8786"])
def test_another_machine_needs_a_scheme(monkeypatch, capsys, address):
    monkeypatch.setattr(connection, "_client_class", None)  # nothing may be sent
    assert main(["area", CHIP, "--scheduler", address]) == 2
    assert f"tls://{address} encrypts" in capsys.readouterr().err


def test_a_picture_is_made_here_and_a_note_says_so(client, processes, tmp_path, capsys):
    arguments = ["area", CHIP, "--layer", "68/20", "--out", str(tmp_path / "a.gds")]
    assert main([*arguments, "--scheduler", processes.address]) == 0
    assert "not the cluster" in " ".join(capsys.readouterr().err.split())
    assert maskarea.diff(CHIP, tmp_path / "a.gds", layers="68/20", client=client).changed == ()


def test_a_scheduler_without_workers_and_none_at_all(monkeypatch, capsys):
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 1)
    with dask_processes(0) as empty, socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        causes = {empty.address: "has no workers", f"127.0.0.1:{deaf.getsockname()[1]}": "cannot reach"}
        causes[f"tls://127.0.0.1:{deaf.getsockname()[1]}"] = "needs your certificates"
        for address, cause in causes.items():
            assert main(["area", CHIP, "--scheduler", address]) == 2
            assert cause in " ".join(capsys.readouterr().err.split())


def test_without_dask_the_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["area", CHIP, "--scheduler", "127.0.0.1:1"]) == 2
    assert "[cluster]" in capsys.readouterr().err


def test_an_address_is_no_client():
    with pytest.raises(maskarea.RequestError, match="must be a dask"):
        maskarea.area(CHIP, client="127.0.0.1:1")

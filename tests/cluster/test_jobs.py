"""Every kind of job gives the local answer on shares of a layout that the client has read."""

import os
import pickle
import random
import signal
from collections import Counter
from functools import partial

import gdstk
import pytest
from support import streams

import maskarea
from benchmarks import layouts
from maskarea.cluster import connection
from maskarea.cluster.crew import Crew
from maskarea.cluster.holding import Holding, Parcels, Routing
from maskarea.cluster.sources import SourceCell
from maskarea.layout._native import pack_store
from maskarea.layout.selection import select
from maskarea.tiling.run import tiler
from maskarea.tiling.run.threads import Threads
from maskarea.tiling.tuning import Tuning

STORED = [
    "touching(1/0, 2/0, 2..)",
    "not_overlapping(1/0, 2/0)",
    "with_area(1/0 + 2/0, 0.0002..0.002)",
    "extents(2/0)",
    "holes(1/0 + 2/0)",
    "narrow(1/0, 0.004)",
    "grow(gaps_between(1/0, 2/0, 0.005), 0.002) - inside(1/0, grow(2/0, 0.03))",
]
RULES = [
    {"name": "near", "kind": "space", "layer": "1/0", "min": 0.004},
    {"name": "far", "kind": "space", "layer": "with_area(2/0, 0.0005..)", "min": 0.06},
    {"name": "thin", "kind": "width", "layer": "touching(1/0, 2/0)", "min": 0.003},
]

# Dask leaves the sockets of a killed peer to the collector.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    monkeypatch.setattr(tiler, "Tuning", partial(Tuning, leaf_shapes=32, leaf_side=2))


def nested_blocks(path, seed, slanted=False):
    """Each block is placed once, turned or mirrored, and has boxes, wires, placements and a skewed array."""
    rng = random.Random(seed)

    def spot():
        return rng.randint(-300, 300), rng.randint(-300, 300)

    def shape():
        (x, y), layer = spot(), rng.randint(1, 2)
        if slanted and rng.random() < 0.2:
            return streams.boundary([(x, y), (x + 17, y + 3), (x + 5, y + 20)], layer)
        width, height = rng.sample((rng.randint(1, rng.choice((25, 25, 25, 300))), rng.randint(1, 9)), 2)
        return streams.box(x, y, x + width, y + height, layer)

    def placed(name, **array):
        return streams.reference(name, *spot(), 90 * rng.randrange(4), mirrored=rng.random() < 0.5, **array)

    def block(name, *inner):
        array = placed("LEAF", counts=(6, 3), spans=((180, 12), (9, -120)))
        return streams.cell(name, *(shape() for _ in range(150)), placed("LEAF"), array, *map(placed, inner))

    leaf = streams.cell("LEAF", streams.box(0, 0, 20, 3), streams.box(2, 1, 5, 14, 2))
    path.write_bytes(streams.gdsii(leaf, block("A"), block("B", "A"), block("C"), block("TOP", "B", "C")))
    return path


@pytest.mark.parametrize("seed", range(2))
def test_stored_layers_are_worked_out_on_the_workers(client, tmp_path, monkeypatch, seed):
    ask = partial(maskarea.components, nested_blocks(tmp_path / "a.gds", seed), layers=STORED, largest=5)
    local, here, run = ask(), [], Threads.run
    monkeypatch.setattr(Threads, "run", lambda self, jobs, progress: here.extend(jobs) or run(self, jobs, progress))
    assert ask(client=client) == local
    assert all(layer.components for layer in local.layers.values())
    assert {type(job).__name__ for job in here} <= {"MaskJob"}


def test_slanted_pieces(client, tmp_path):
    ask = partial(maskarea.area, nested_blocks(tmp_path / "a.gds", 2, slanted=True), layers=STORED[:3])
    there, local = ([layer.area_dbu2 for layer in ask(client=each).layers.values()] for each in (client, None))
    assert there == pytest.approx(local, rel=1e-9)


def test_layouts_of_different_units(client, tmp_path):
    old, new = nested_blocks(tmp_path / "a.gds", 3), tmp_path / "b.gds"
    library = gdstk.read_gds(nested_blocks(new, 4))
    library.precision = 2e-10
    library.write_gds(new)
    assert maskarea.diff(old, new, client=client) == maskarea.diff(old, new)


@pytest.mark.parametrize("moves", [1, 2])
def test_a_worker_killed_in_a_check_changes_nothing(client, processes, tmp_path, monkeypatch, moves):
    """It dies as the layout moves, or later, when it holds that and a stored layer moves."""
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 2)
    victim, moved, move = min(client.run(os.getpid).values()), [], SourceCell.move

    def killing(source, crew, routing):
        moved.append(source)
        if len(moved) == moves:
            os.kill(victim, signal.SIGKILL)
            processes.add_worker()
        return move(source, crew, routing)

    monkeypatch.setattr(SourceCell, "move", killing)
    ask = partial(maskarea.check, nested_blocks(tmp_path / "a.gds", 5), rules=RULES)
    assert ask(client=client) == (local := ask())
    assert len(moved) > moves
    assert all(rule.findings for rule in local.rules)


@pytest.mark.parametrize("job", ["check", "diff", "nets"])
def test_a_worker_gets_about_its_part_of_an_oasis_chip_in_a_wrapper(client, tmp_path, monkeypatch, job):
    layouts.flat_gates(tmp_path / "a.gds", 20_000)
    library = gdstk.read_gds(tmp_path / "a.gds")
    [chip] = library.cells
    library.new_cell("wrapper").add(gdstk.Reference(chip, (7, 9), x_reflection=True))
    library.write_oas(path := tmp_path / "a.oas")
    layout, got, move = maskarea.read(path), Counter(), SourceCell.move

    def noting(source, crew, routing):
        holdings = move(source, crew, routing)
        for worker, holding in enumerate(holdings):
            got[worker] = max(got[worker], client.submit(Holding.__sizeof__, holding).result())
        return holdings

    ask = {
        "check": partial(maskarea.check, layout, tech="sky130", block=True),
        "diff": partial(maskarea.diff, layout, maskarea.read(path), layers="67/20"),
        "nets": partial(maskarea.nets, layout, tech="sky130"),
    }[job]
    monkeypatch.setattr(SourceCell, "move", noting)
    monkeypatch.setattr(tiler, "Tuning", partial(Tuning, leaf_shapes=256))
    assert ask(client=client) == ask()
    assert len(got) == 2
    (whole := Parcels()).by_share = {0: [pack_store(layout._store)]}
    assert max(got.values()) < 0.75 * Holding(whole, b"").__sizeof__()


def test_a_check_moves_a_flat_layout_only_for_a_wider_halo(client, tmp_path, monkeypatch):
    layouts.flat_gates(tmp_path / "a.gds", 20_000)
    layout, halos, move = maskarea.read(tmp_path / "a.gds"), [], SourceCell.move

    def noting(source, crew, routing):
        halos.extend([routing.halo] if source.store is layout._store else [])
        return move(source, crew, routing)

    monkeypatch.setattr(SourceCell, "move", noting)
    monkeypatch.setattr(tiler, "Tuning", partial(Tuning, leaf_shapes=256))
    maskarea.check(layout, tech="sky130", block=True, client=client)
    assert halos == sorted(set(halos)) != []


def test_a_large_layer_is_sent_a_little_at_a_time_and_arrives_whole(client, monkeypatch):
    cell, sizes, send = gdstk.Cell("top"), [], Crew.send
    for x, y in ((3 * (at % 400), 3 * (at // 400)) for at in range(140_000)):
        cell.add(gdstk.rectangle((x, y), (x + 1, y + 2)) if y % 9 else gdstk.Polygon([(x, y), (x + 2, y), (x, y + 2)]))

    def noting(crew, worker, value):
        sizes.append(value.__sizeof__())
        return send(crew, worker, value)

    monkeypatch.setattr(Crew, "send", noting)
    assert maskarea.area(cell, client=client).layers["0/0"].area_um2 == 280_000
    assert max(sizes) < sum(sizes) / 2


def test_a_holding_that_dask_spills_comes_back_whole(tmp_path):
    top = select(maskarea.read(nested_blocks(tmp_path / "a.gds", 0)))
    routed, routing = [], Routing([(0, 0)], SourceCell(top.store, top.cell).boxes, 4, [range(2)])
    routing.router(set(), lambda _, parcels: routed.append(parcels)).add(top.store, top.cell, (), ())
    holding = Holding(Parcels(*routed), pack_store(top.store))
    before = holding.cells_of(1)
    after = pickle.loads(pickle.dumps(holding)).cells_of(1)
    assert (pack_store(after.store), *after[1:]) == (pack_store(before.store), *before[1:])

"""Workers that each read and hold a share of a layout give the answers and the messages of a local run."""

import os
import random
import signal
from functools import partial

import pytest
from support import streams
from support.hierarchies import Cell, Use, random_cells, write_hierarchy

import maskarea
from maskarea.cli.main import main
from maskarea.cluster import connection, ranges, reading
from maskarea.cluster.crew import Crew
from maskarea.cluster.sources import RemoteCell
from maskarea.layout._native import unpack_store
from maskarea.request import engines

PATIENCE = 60
LAYERS = ["1/0", "2/0", "1/0 - 2/0", "shrink(grow(1/0, 0.007), 0.003)"]

# Dask leaves the sockets of a killed peer to the collector.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture(autouse=True)
def moves(monkeypatch):
    """Small files are shared out too. The list gains the halo of each move."""
    monkeypatch.setattr(reading, "LEAST_FILE_BYTES", 0)
    halos, move = [], RemoteCell.move
    monkeypatch.setattr(
        RemoteCell, "move", lambda self, crew, routing: halos.append(routing.halo) or move(self, crew, routing)
    )
    return halos


def busy_top(path, seed=0):
    """Overlapping boxes, long wires, placements and arrays, in random order."""
    rng = random.Random(seed)
    cells = random_cells(rng)[:-1]

    def box(longest):
        x, y = rng.randint(-400, 400), rng.randint(-400, 400)
        width, height = rng.sample((rng.randint(1, longest), rng.randint(1, 9)), 2)
        return rng.randint(1, 2), (x, y, x + width, y + height)

    def use():
        single = Use(rng.randrange(len(cells)), rng.random() < 0.5, rng.randrange(4), box(1)[1][:2])
        return single if rng.random() < 0.9 else single._replace(counts=(5, 2), steps=((70, 0), (3, -50)))

    boxes = [box(rng.choice((20, 20, 20, 500))) for _ in range(900)]
    return write_hierarchy(path, [*cells, Cell(boxes, [use() for _ in range(100)])])


def row_of_boxes(count, start=0):
    return [streams.box(10 * at, 0, 10 * at + 12, 5 + at % 7) for at in range(start, start + count)]


@pytest.mark.parametrize("seed", range(3))
def test_answers_are_the_local_ones(client, tmp_path, moves, seed):
    path = busy_top(tmp_path / "a.gds", seed)
    questions = [
        partial(maskarea.area, layers=LAYERS, perimeter=True),
        partial(maskarea.area, layers="2/0", region=(-0.1003, -0.2, 0.25, 0.0305), perimeter=True),
        partial(maskarea.components, layers=LAYERS, largest=9, contact=("corner", "edge")[seed % 2]),
        partial(maskarea.density, layers=LAYERS, window=0.21, step=0.0731),
    ]
    for ask in questions:
        assert ask(path, client=client) == ask(path)
    assert len(moves) == len(questions)


@pytest.mark.parametrize("layers", [["1/0"], None])
def test_the_engine_is_chosen_by_the_shapes_that_the_workers_hold(client, tmp_path, moves, monkeypatch, layers):
    path, counts, choose = busy_top(tmp_path / "a.gds"), [], engines.chosen_engine
    monkeypatch.setattr(engines, "chosen_engine", lambda choice, count: counts.append(count) or choose(choice, count))
    maskarea.area(path, layers=layers, client=client)
    maskarea.area(path, layers=layers)
    assert moves
    assert counts[0] == counts[-1] > 400


def test_a_later_run_with_a_wider_halo_moves_the_shapes_again(client, tmp_path, moves):
    ask = partial(maskarea.density, busy_top(tmp_path / "a.gds"), layers="grow(1/0, 0.02)", boundary="2/0", window=0.3)
    assert ask(client=client) == ask()
    assert len(moves) == 2


def test_a_region_beside_the_layout(client, tmp_path):
    ask = partial(maskarea.area, busy_top(tmp_path / "a.gds"), layers="1/0", region=(50, 50, 60, 60))
    assert ask(client=client) == ask()


def test_slanted_shapes_and_sides_past_32_bits(client, tmp_path, moves):
    rng, far = random.Random(1), 2**31 - 400
    corners = [(rng.randrange(300), far + rng.randrange(300)) for _ in range(300)]
    triangles = [streams.boundary([(x, y), (x + 17, y + 3), (x + 5, y + 20)]) for x, y in corners]
    boxes = [streams.box(x, y, x + 9, y + 9, 2) for x, y in corners]
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(streams.cell("TOP", *triangles, *boxes)))
    shared, local = (maskarea.area(path, perimeter=True, client=each).layers for each in (client, None))
    assert moves
    assert shared["2/0"] == local["2/0"]
    for field in ("area_dbu2", "perimeter_dbu", "overlap_dbu2", "shapes"):
        assert getattr(shared["1/0"], field) == pytest.approx(getattr(local["1/0"], field), rel=1e-9)


def test_workers_that_cannot_see_the_file_are_sent_their_ranges(client, tmp_path, monkeypatch, moves):
    monkeypatch.setattr(ranges, "sees_file", lambda crew, _: [False] * len(crew.workers))
    ask = partial(maskarea.components, busy_top(tmp_path / "a.gds"))
    assert ask(client=client) == ask()
    assert moves


def test_a_worker_gets_only_the_cells_that_its_shares_place(client, tmp_path, monkeypatch):
    macro = streams.cell("MACRO", streams.box(0, 0, 2, 2, 7))
    top = streams.cell("TOP", *row_of_boxes(200), streams.reference("MACRO", -500, 0), *row_of_boxes(200, 200))
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(macro, top))
    sent, send = [], Crew.send
    monkeypatch.setattr(Crew, "send", lambda self, worker, value: sent.append(value) or send(self, worker, value))
    assert maskarea.area(path, client=client) == maskarea.area(path)
    assert sorted(unpack_store(each).name(0) for each in sent if isinstance(each, bytes)) == ["", "MACRO"]


ODD_ELEMENTS = {
    "a warning": (streams.path([(0, 0), (9, 0)], 4, kind=7), True),
    "a missing cell": (streams.reference("NOWHERE"), True),
    "a text": (streams.text("A", 1, 1, 9), True),
    "a turned placement": (streams.reference("LEAF", degrees=30), False),
    "a cycle": (streams.reference("TOP"), False),
    "a damaged record": (streams.gds_record(0x08) + streams.gds_record(0x07), False),
    "a second top cell": (streams.gds_record(0x07) + streams.cell("OTHER")[:-4], False),
}


@pytest.mark.parametrize("name", ODD_ELEMENTS)
@pytest.mark.parametrize("position", [200, 390])
def test_the_command_prints_what_it_prints_alone(processes, client, tmp_path, capsys, moves, name, position):
    element, is_shared = ODD_ELEMENTS[name]
    elements = [streams.reference("LEAF"), *row_of_boxes(400)]
    elements.insert(position, element)
    leaf = streams.cell("LEAF", streams.box(0, 0, 3, 3))
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(streams.cell("TOP", *elements), leaf))
    arguments = ["area", str(path), "--json", "--allow-missing"]
    local = main(arguments), capsys.readouterr()
    assert (main([*arguments, "--scheduler", processes.address]), capsys.readouterr()) == local
    assert bool(moves) == is_shared


def test_the_libraries_of_the_settings_count_on_a_cluster(processes, client, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.gds").write_bytes(streams.gdsii(streams.cell("TOP", streams.reference("LEAF"), *row_of_boxes(400))))
    (tmp_path / "lib.gds").write_bytes(streams.gdsii(streams.cell("LEAF", streams.box(-9, -9, -3, -3))))
    (tmp_path / "maskarea.toml").write_text('layout = "a.gds"\nlibs = ["lib.gds"]\n')
    local = main(["area", "--json"]), capsys.readouterr()
    assert local[0] == 0
    assert (main(["area", "--json", "--scheduler", processes.address]), capsys.readouterr()) == local


def test_a_truncated_file_gives_the_local_message(client, tmp_path):
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(streams.cell("TOP", *row_of_boxes(400)))[:-30])
    messages = []
    for each in (client, None):
        with pytest.raises(maskarea.ReadError) as caught:
            maskarea.area(path, client=each)
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


def test_holes_and_trapezoids_need_the_shapes_here(client, tmp_path, moves):
    path = busy_top(tmp_path / "a.gds")
    for ask in partial(maskarea.components, largest=1, holes=2), partial(maskarea.area, trapezoids=True):
        assert ask(path, layers="1/0", client=client) == ask(path, layers="1/0")
    assert not moves


def test_a_run_that_chooses_whole_pieces_reads_the_file_here(client, tmp_path, moves):
    path = busy_top(tmp_path / "a.gds")
    (tech := tmp_path / "tech.toml").write_text('[layers]\nmet = "touching(1/0, 2/0)"\nrest = "1/0 - met"')
    for ask in (
        partial(maskarea.components, path, layers=["rest", "met"], tech=tech),
        partial(maskarea.density, path, layers="1/0", boundary="extents(2/0)", window=0.3),
        partial(maskarea.density, path, boundary="extents(2/0)", window=0.3),
    ):
        assert ask(client=client) == ask()
    assert not moves


def test_another_cell_is_read_whole_and_so_is_a_result_that_is_drawn(client, tmp_path, moves):
    path = busy_top(tmp_path / "a.gds")
    assert maskarea.area(path, cell="C0", client=client) == maskarea.area(path, cell="C0")
    assert not moves
    maskarea.area(path, cell="TOP", client=client).write(tmp_path / "b.gds")
    assert moves
    assert maskarea.diff(path, tmp_path / "b.gds", cell=None).changed == ()


@pytest.mark.parametrize("task", ["sketches", "getitem", "summarize_share"])
def test_a_worker_killed_while_reading_moving_or_measuring(client, processes, tmp_path, monkeypatch, task):
    monkeypatch.setattr(connection, "PATIENCE_SECONDS", 10)
    doomed, submit = list(client.run(os.getpid).values())[:1], Crew.submit

    def kill_first(self, worker, function, *arguments, **options):
        if doomed and getattr(function, "__name__", "") == task:
            os.kill(doomed.pop(), signal.SIGKILL)
            processes.add_worker()
        return submit(self, worker, function, *arguments, **options)

    monkeypatch.setattr(Crew, "submit", kill_first)
    ask = partial(maskarea.components, busy_top(tmp_path / "a.gds"), largest=5)
    assert ask(client=client) == ask()
    assert not doomed

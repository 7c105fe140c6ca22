"""A client that keeps the shapes in a temporary file gives the answers of one that holds them."""

import errno
import io
from functools import partial
from pathlib import Path

import gdstk
import pytest
from support import streams

import maskarea
from benchmarks import layouts
from maskarea.base.errors import LimitError
from maskarea.cli.main import main
from maskarea.formats.gdsii import ranges
from maskarea.formats.read import read_layout
from maskarea.layout import shelf
from maskarea.layout._native import Walker, pack_store
from maskarea.layout.selection import select
from maskarea.tiling.run import tiler
from maskarea.tiling.tuning import Tuning

EXAMPLES = Path(__file__).parents[2] / "examples"

# Dask leaves the sockets of a killed peer to the collector.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")


@pytest.fixture(autouse=True)
def batches(monkeypatch):
    """Even the cells of a library are shelved. The list gains the size of each batch."""
    monkeypatch.setattr(shelf, "BATCH_SHAPES", 2)
    sizes, put = [], shelf.Shelf.put
    monkeypatch.setattr(shelf.Shelf, "put", lambda self, packed: sizes.append(len(packed)) or put(self, packed))
    return sizes


def mixed_shapes(path, count, moved=None):
    """Boxes, triangles and corners in turn, on two layers. One triangle may be moved."""

    def shape(at):
        x, y, layer = 13 * (at % 90), 17 * (at // 90) + 4 * (at == moved), 1 + at % 2
        if at % 3 == 0:
            return streams.box(x, y, x + 15, y + 7, layer)
        if at % 3 == 1:
            return streams.boundary([(x, y), (x + 30, y + 3), (x + 5, y + 20)], layer)
        return streams.boundary([(x, y), (x + 9, y), (x + 9, y + 4), (x + 3, y + 4), (x + 3, y + 9), (x, y + 9)], layer)

    path.write_bytes(streams.gdsii(streams.cell("TOP", *map(shape, range(count)))))
    return path


@pytest.mark.parametrize("form", ["gds", "gds in ranges", "oas"])
def test_shelved_shapes_come_back_in_their_order(tmp_path, monkeypatch, batches, form):
    monkeypatch.setattr(ranges, "LEAST_RANGE_BYTES", 1000 if form == "gds in ranges" else 1 << 40)
    monkeypatch.setattr(shelf, "BATCH_SHAPES", 400)
    path = mixed_shapes(tmp_path / "a.gds", 20_000)
    if form == "oas":
        gdstk.read_gds(path).write_oas(path := tmp_path / "a.oas")
    held, shelved = (read_layout(path, threads=3, for_cluster=each) for each in (False, True))
    assert len(batches) > 8
    assert pack_store(shelved._store) == pack_store(held._store)
    assert select(shelved).half_unit_bounds == select(held).half_unit_bounds
    first, second = (Walker(select(each), ["2/0"]).shapes((0, 0, 900, 5000)) for each in (held, shelved))
    assert [*map(first.outline, range(len(first)))] == [*map(second.outline, range(len(second)))] != []


@pytest.mark.parametrize(
    "arguments",
    [
        ["area", "chip.gds", "--perimeter"],
        ["nets", "short.gds"],
        ["check", "faulty.oas"],
        ["check", "short.gds", "--block"],
        ["lvs", "short.gds", "chip.v", "rom.spice"],
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("leaf_shapes", [256, 1 << 20], ids=["on the workers", "here"])
def test_each_command_prints_the_local_answer(processes, client, capsys, monkeypatch, batches, arguments, leaf_shapes):
    monkeypatch.chdir(EXAMPLES)
    monkeypatch.setattr(tiler, "Tuning", partial(Tuning, leaf_shapes=leaf_shapes, leaf_side=2))
    arguments = [*arguments, "--tech", "sky130", "--json"]
    local = main(arguments), capsys.readouterr()
    assert local[0] in (0, 1)
    assert not batches
    assert (main([*arguments, "--scheduler", processes.address]), capsys.readouterr()) == local
    assert batches


def test_a_flat_chip_is_checked_with_its_devices(client, tmp_path, monkeypatch, batches):
    monkeypatch.setattr(tiler, "Tuning", partial(Tuning, leaf_shapes=256))
    layouts.flat_gates(tmp_path / "a.gds", 10_000)
    ask = partial(maskarea.check, tmp_path / "a.gds", tech="sky130", block=True)
    assert ask(client=client) == ask()
    assert batches


def test_a_change_in_a_shelved_outline_shows_among_those_that_are_held(client, tmp_path, monkeypatch):
    monkeypatch.setattr(tiler, "Tuning", partial(Tuning, leaf_shapes=1 << 20))
    monkeypatch.setattr(shelf, "BATCH_SHAPES", 1500)
    old, new = mixed_shapes(tmp_path / "a.gds", 5000), mixed_shapes(tmp_path / "b.gds", 5000, moved=3301)
    assert maskarea.diff(old, new, client=client) == (local := maskarea.diff(old, new))
    assert local.changed


def test_a_turned_placement_needs_its_cell_in_memory(client, tmp_path):
    leaf = streams.cell("LEAF", *(streams.box(9 * at, 0, 9 * at + 5, 40) for at in range(9)))
    top = streams.cell("TOP", streams.reference("LEAF", degrees=30))
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(leaf, top))
    assert maskarea.area(path, client=client) == maskarea.area(path)


def test_a_full_disk_is_named(tmp_path, monkeypatch):
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shelf.tempfile, "TemporaryFile", Full)
    with pytest.raises(LimitError, match=r"a\.gds: its shapes cannot be kept in .*No space left.*TMPDIR"):
        read_layout(mixed_shapes(tmp_path / "a.gds", 50), for_cluster=True)

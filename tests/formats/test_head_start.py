"""However far a head start has got, the layout and the message about a fault are those of a plain read."""

import os
import random

import pytest
from support.damage import damaged, read_outcome, samples, tiny_ranges
from support.streams import box, cell, gdsii, long_oasis_cell, oasis

import maskarea
from maskarea import cli
from maskarea.base import cpus
from maskarea.formats import head_start
from maskarea.formats._native import read_oasis

SAMPLES = samples("*.gds", "*.oas", largest=20_000)


@pytest.fixture(autouse=True)
def _none_left_over(monkeypatch):
    monkeypatch.setattr(head_start, "_begun", {})
    with tiny_ranges():
        yield


def begin_and_finish(path):
    head_start.begin(str(path))
    [start] = head_start._begun.values()
    start.thread.join()
    return start


@pytest.mark.parametrize("name", SAMPLES)
def test_sound_and_damaged_files_are_taken_over_at_any_byte(tmp_path, monkeypatch, name):
    rng, path = random.Random(name), tmp_path / name
    for data in (SAMPLES[name], SAMPLES[name], *(damaged(SAMPLES[name], rng) for _ in range(4))):
        path.write_bytes(data)
        monkeypatch.setattr(head_start, "MOST_GDSII_BYTES", rng.randrange(len(data) * 5 // 4 + 1))
        (begin_and_finish if rng.random() < 0.7 else head_start.begin)(str(path))
        assert read_outcome(path, rng.randint(2, 4)) == read_outcome(path, 1)
        assert not head_start._begun


def test_what_was_read_is_not_read_again(tmp_path):
    (path := tmp_path / "a.oas").write_bytes(SAMPLES["long_cell.oas"])
    assert begin_and_finish(path).oasis.store is maskarea.read(path, threads=2)._store
    (path := tmp_path / "a.gds").write_bytes(gdsii(cell("TOP", box(0, 0, 2, 3))))
    assert begin_and_finish(path).gdsii.parser.draft().store is maskarea.read(path, threads=2)._store


def test_a_file_that_was_written_meanwhile_is_read_afresh(tmp_path):
    (path := tmp_path / "a.gds").write_bytes(gdsii(cell("TOP", box(0, 0, 2, 3))))
    begin_and_finish(path)
    before = path.stat()
    while path.stat().st_ctime_ns == before.st_ctime_ns:
        path.write_bytes(gdsii(cell("TOP", box(0, 0, 2, 5))))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert maskarea.area(path, threads=2).layers["1/0"].area_dbu2 == 10


def test_layers_are_skipped_from_where_it_stopped(tmp_path, monkeypatch):
    boxes = [box(3 * n, n, 3 * n + 1, n + 2, layer=1 + n % 2) for n in range(60)]
    (path := tmp_path / "a.gds").write_bytes(gdsii(cell("TOP", *boxes)))
    monkeypatch.setattr(head_start, "MOST_GDSII_BYTES", 1001)
    begin_and_finish(path)
    assert maskarea.area(path, layers="1/0", threads=2) == maskarea.area(maskarea.read(path), layers="1/0")


def test_oasis_gets_none_if_layers_may_be_skipped(tmp_path, monkeypatch):
    (path := tmp_path / "a.oas").write_bytes(SAMPLES["long_cell.oas"])
    monkeypatch.setattr(cpus, "usable_cpus", lambda: 2)
    cli._give_head_start(["area", str(path), "--layer=1/0"])
    with path.open("rb") as file:
        assert head_start.take_over(file.fileno()) == (None, None)


def test_none_is_given_under_a_limit_on_addresses(tmp_path, monkeypatch):
    (path := tmp_path / "a.gds").write_bytes(gdsii(cell("TOP", box(0, 0, 2, 3))))
    monkeypatch.setattr(cli.resource, "getrlimit", lambda _: (1 << 40, 1 << 40))
    cli._give_head_start(["area", str(path)])
    assert not head_start._begun


def test_a_long_oasis_cell_reads_as_a_short_one(tmp_path):
    outcomes, runs = [], []
    for padding in (0, 600, 40_000):
        (path := tmp_path / "a.oas").write_bytes(oasis(*long_oasis_cell(padding)))
        outcomes.append(read_outcome(path, 1))
        read_oasis(path.read_bytes(), on_long_run=lambda padding=padding: runs.append(padding))
    assert outcomes == [outcomes[0]] * 3
    assert set(runs) == {600, 40_000}


@pytest.mark.parametrize(
    ("more", "cores", "is_given"),
    [
        ([], 2, True),
        (["--threads", "12"], 2, True),
        ([], 1, False),
        (["--threads", "1"], 2, False),
        (["--threads=1", "--json"], 2, False),
        (["--scheduler=host:1"], 2, False),
        (["--help"], 2, False),
    ],
)
def test_the_program_gives_one_only_with_a_core_to_spare(tmp_path, monkeypatch, more, cores, is_given):
    (path := tmp_path / "a.gds").write_bytes(gdsii(cell("TOP", box(0, 0, 2, 3))))
    monkeypatch.setattr(cpus, "usable_cpus", lambda: cores)
    cli._give_head_start(["area", str(path), *more])
    assert bool(head_start._begun) == is_given


def test_both_layouts_of_a_diff_get_one(tmp_path, monkeypatch):
    paths = [tmp_path / "old.gds", tmp_path / "new.gds"]
    for width, path in enumerate(paths, 2):
        path.write_bytes(gdsii(cell("TOP", box(0, 0, width, 3))))
    monkeypatch.setattr(cpus, "usable_cpus", lambda: 2)
    cli._give_head_start(["diff", *map(str, paths)])
    assert len(head_start._begun) == 2
    assert [each.added_dbu2 for each in maskarea.diff(*paths).layers.values()] == [3]
    assert not head_start._begun

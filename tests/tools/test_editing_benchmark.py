"""The edits and queries suites run on a small layout, and notice a wrong answer."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks import cache, editing, layouts
from benchmarks.compare import Settings
from maskarea import Mask


@pytest.fixture
def subject(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "FOLDER", tmp_path)
    return editing.Subject(layouts.generated(layouts.standard_cells, 3000), "67/20", "", edits=20, queries=200)


def test_edits_agree_with_klayout(subject, capsys, monkeypatch):
    assert editing.edits(subject, Settings(runs=1))
    assert capsys.readouterr().out.count("agrees") == 5
    assert len(editing.enlarged(subject).mask()) == 10 * len(subject.mask())
    monkeypatch.setattr(Mask, "remove", lambda mask, shape: None)
    assert not editing.edits(subject, Settings(modes=["flat"], runs=1))


def test_queries_agree_with_strtree(subject, monkeypatch):
    assert editing.queries(subject, runs=1)
    monkeypatch.setattr(editing, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
    monkeypatch.setattr("maskarea.MaskBatch.shapes_at", lambda batch, points: batch.shapes_in([(0, 0, 1, 1)]))
    assert not editing.queries(subject, runs=1)

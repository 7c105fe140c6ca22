"""The location suite runs on small inputs, and notices a wrong answer."""

import numpy as np
import pytest

from benchmarks import cache, curved_layouts, location
from benchmarks.compare import Settings

SETTINGS = Settings(modes=["flat"], runs=1)


@pytest.fixture
def layout(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "FOLDER", tmp_path)
    return curved_layouts.generated(curved_layouts.photonic, 0.001)


def test_locate_agrees_with_klayout_and_strtree(layout, monkeypatch):
    assert location.locate(layout, "99/0 - 2/0", SETTINGS, 300)
    monkeypatch.setattr("maskarea.PieceLocator.locate_many", lambda _, points: np.zeros((2, len(points)), int))
    assert not location.beside_strtree(layout, "99/0", np.ones((3, 2)), 1)


def test_moves_leave_the_pieces_that_klayout_finds(layout):
    assert location.curved_edits(layout, "2/0", SETTINGS, moves=10)


def test_the_structures_agree_with_strtree(monkeypatch):
    monkeypatch.setattr(location, "POINTS", 300)
    monkeypatch.setattr(location, "SINGLE_CALLS", 20)
    assert location.structures(1, (100, 300))
    monkeypatch.setattr("maskarea.Subdivision.locate_many", lambda _, points: [None] * len(points))
    assert not location.structure_seconds(100, 1)[1]

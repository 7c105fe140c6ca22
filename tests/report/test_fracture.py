"""What --out makes of merged pieces: parts of a limited size, cut lines to holes, trapezoids, and a kept grid."""

import json
import random
from itertools import pairwise

import gdstk
import numpy as np
import pytest
import shapely
from support.drawn import write_outlines
from support.exact import random_outline, rectangle

import maskarea
from maskarea.cli.main import main
from maskarea.request.outlines import as_arrays, from_shapely
from maskarea.tiling.summary.drawing import as_shapely

SEEDS = range(12, 24)


def perforated(seed):
    """A polygon with a jagged rim and many holes, all on a small grid, so that vertices line up."""
    rng = random.Random(seed)
    shape = shapely.box(0, 0, 40, 40)
    for _ in range(90):
        x, y = rng.randint(-3, 40), rng.randint(-3, 40)
        points = [(x + rng.randint(0, 5), y + rng.randint(0, 5)) for _ in range(4)]
        hole = shapely.box(x, y, x + 2, y + 1) if rng.random() < 0.3 else shapely.multipoints(points).convex_hull
        rest = shape - hole
        if hole.area and rest.geom_type == "Polygon" and not (shapely.get_coordinates(rest) % 1).any():
            shape = rest
    return shape


def shapes_of(polygons):
    return as_shapely(*as_arrays(polygons))


def check_partition(parts, whole):
    assert shapely.is_valid(parts).all()
    assert shapely.area(parts).sum() == pytest.approx(whole.area, rel=1e-4)
    assert (shapely.union_all(parts) ^ whole).area < 1e-4 * whole.area


@pytest.mark.parametrize("seed", SEEDS)
def test_cut_lines_stay_inside_and_add_no_vertex_off_the_grid(seed):
    whole = perforated(seed)
    points, rings, _ = as_arrays(from_shapely(np.array([whole])).linked())
    assert len(whole.interiors) > 5
    assert list(rings) == [0, len(points)]
    assert not (points % 1).any()
    assert shapely.Polygon(points).area == whole.area
    edges = shapely.linestrings(list(pairwise([*points, points[0]])))
    assert shapely.covers(whole, edges).all()
    assert not shapely.crosses(edges[:, None], edges).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_parts_fit_and_make_up_the_whole(seed):
    whole = perforated(seed)
    parts = from_shapely(np.array([whole])).cut(20)
    check_partition(shapes_of(parts), whole)
    assert np.diff(as_arrays(parts.linked())[1]).max() <= 20


@pytest.mark.parametrize("seed", SEEDS)
def test_trapezoids_make_up_the_whole(seed):
    whole = perforated(seed)
    polygons = from_shapely(np.array([whole]))
    parts = shapes_of(polygons.trapezoids())
    check_partition(parts, whole)
    assert len(parts) == polygons.count_trapezoids() < shapely.get_num_coordinates(whole) + len(whole.interiors)
    for part in parts:
        assert len(part.exterior.coords) <= 5
        assert len({y for _, y in part.exterior.coords}) == 2


def test_trapezoids_are_counted_and_written(tmp_path, capsys):
    octagon = [(1, 0), (2, 0), (3, 1), (3, 2), (2, 3), (1, 3), (0, 2), (0, 1)]
    frame = [rectangle(0, 0, 9, 1), rectangle(0, 8, 9, 9), rectangle(0, 0, 1, 9), rectangle(8, 0, 9, 9)]
    source = write_outlines(tmp_path / "in.gds", [octagon], frame, [rectangle(0, 0, 5, 5), rectangle(2, 0, 9, 5)])
    out = tmp_path / "out.gds"
    assert main(["area", source, "--trapezoids", "--json", "--out", str(out)]) == 0
    layers = json.loads(capsys.readouterr().out)["layers"]
    assert {key: layer["trapezoids"] for key, layer in layers.items()} == {"1/0": 3, "2/0": 4, "3/0": 1}
    found = {key: (layer.shapes, layer.area_dbu2) for key, layer in maskarea.area(out).layers.items()}
    assert found == {"1/0": (3, 7), "2/0": (4, 32), "3/0": (1, 45)}
    assert maskarea.area(source, trapezoids=True).layers["1/0"].trapezoids == 3
    assert maskarea.area(source).layers["1/0"].trapezoids is None


@pytest.mark.parametrize("more", [[], ["--trapezoids"]])
@pytest.mark.parametrize("grid", ["0.001", "0.005", "0.0004"])
def test_a_kept_grid_holds_every_vertex_within_the_noted_move(tmp_path, capsys, grid, more):
    rng, out = random.Random(grid), tmp_path / "out.gds"
    layers = [[random_outline(rng, 0, 60) for _ in range(5)] for _ in range(12)]
    source = write_outlines(tmp_path / "in.gds", *layers)
    assert main(["area", source, "--out", str(out), "--grid", grid, *more]) == 0
    move = float(capsys.readouterr().err.split("by at most ")[1].split()[0])
    assert 0 < move <= 0.71 * float(grid)
    assert maskarea.info(out).dbu_um == min(0.001, float(grid))
    written = gdstk.read_gds(out).cells[0].polygons
    for number in range(1, 13):
        steps = [each.points / float(grid) for each in written if each.layer == number]
        assert all(np.allclose(each, each.round()) for each in steps)
        parts = [shapely.Polygon(each.round()) for each in steps]
        mended = [shapely.make_valid(part, method="structure", keep_collapsed=False) for part in parts]
        assert [part.area for part in parts] == pytest.approx([part.area for part in mended])  # no edges cross
        true = shapely.transform(
            shapely.union_all(maskarea.polygons(source, f"{number}/0")), lambda each: each / float(grid)
        )
        assert true.buffer(0.72).covers(shapely.union_all(mended))
        assert shapely.union_all(mended).buffer(0.01).covers(true.buffer(-0.72))


def test_what_is_thinner_than_the_grid_is_reported(tmp_path, capsys):
    source = write_outlines(tmp_path / "in.gds", [rectangle(0, 0, 100, 2), rectangle(0, 50, 100, 100)])
    assert main(["components", source, "--out", str(tmp_path / "out.oas"), "--grid", "0.01"]) == 0
    assert "by at most 0.002 µm. Narrower gaps may have closed. 1 polygon thinner" in capsys.readouterr().err
    assert maskarea.area(tmp_path / "out.oas").layers["1/0"].area_dbu2 == 5000


@pytest.mark.parametrize("arguments", [["--grid", "0.001"], *(["--out", "a.gds", "--grid", bad] for bad in "0x")])
def test_a_bad_grid_is_refused_before_the_layout_is_read(arguments, capsys):
    assert main(["area", "missing.gds", *arguments]) == 2
    assert "--grid" in capsys.readouterr().err

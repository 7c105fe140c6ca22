"""One layout gives one answer, whichever format and writer it went through."""

import gzip
import random

import gdstk
import klayout.db
import pytest
from support.hierarchies import flattened, random_cells, write_hierarchy
from support.raster import cells_of, flood, perimeter_of

import maskarea


def answers(path):
    layout = maskarea.read(path)
    areas = maskarea.area(layout, perimeter=True).layers
    pieces = maskarea.components(layout).layers
    assert layout.dbu_um == 0.001
    return {key: (layer.area_dbu2, layer.perimeter_dbu, pieces[key].components) for key, layer in areas.items()}


def klayout_oasis(source, target, rng):
    """Its compressor finds repetitions of its own, and its strict mode puts the name tables last."""
    layout, options = klayout.db.Layout(), klayout.db.SaveLayoutOptions()
    layout.read(str(source))
    options.format = "OASIS"
    options.oasis_compression_level = rng.choice((0, 2, 10))
    options.oasis_write_cblocks, options.oasis_strict_mode = rng.random() < 0.5, rng.random() < 0.5
    if rng.random() < 0.5:
        layout.top_cell().flatten(True)
    layout.write(str(target), options)


@pytest.mark.parametrize("seed", range(40))
def test_a_random_hierarchy(tmp_path, seed):
    rng = random.Random(seed)
    cells = random_cells(rng)
    cells = [*cells[:-1], cells[-1]._replace(boxes=[*cells[-1].boxes, (1, (0, 0, 1, 1))])]
    boxes = {layer: flattened(cells, layer) for layer in (1, 2) if flattened(cells, layer)}
    painted = {f"{layer}/0": cells_of(each) for layer, each in boxes.items()}
    expected = {key: (len(each), perimeter_of(each), len(flood(each, "corner"))) for key, each in painted.items()}

    library = gdstk.read_gds(write_hierarchy(tmp_path / "all.gds", cells), unit=1e-6)
    used = library["TOP"].dependencies(True)
    library.remove(*(cell for cell in library.cells if cell.name != "TOP" and cell not in used))
    library.write_gds(tmp_path / "gdstk.gds")
    library.write_oas(tmp_path / "gdstk.oas", rng.choice((0, 6)), validation=rng.choice(("crc32", "checksum32", None)))
    klayout_oasis(tmp_path / "gdstk.gds", tmp_path / "klayout.oas", rng)
    rows = [[layer, *(side / 1000 for side in box)] for layer, each in boxes.items() for box in each]
    (tmp_path / "flat.csv").write_text("layer,x1,y1,x2,y2\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    # The suffix is wrong on purpose: the content tells the format.
    (tmp_path / "packed.csv").write_bytes(gzip.compress((tmp_path / "gdstk.oas").read_bytes()))

    for name in ("gdstk.gds", "gdstk.oas", "klayout.oas", "flat.csv", "packed.csv"):
        assert answers(tmp_path / name) == expected, name

"""Reading on several threads, and with layers skipped, gives what one thread gives."""

import random
from pathlib import Path

import pytest
from support.damage import damaged, read_outcome, samples, tiny_ranges
from support.streams import box, cell, compressed, gds_record, gdsii, oasis, oasis_box, oasis_cell, reference, text

import maskarea
from maskarea.formats.asked_layers import AskedLayers
from maskarea.formats.gdsii import ranges as gdsii_ranges
from maskarea.formats.read import read_layout
from maskarea.layout._native import cell_items

CHIP = Path(__file__).parents[2] / "examples" / "chip.gds"
MANY_BLOCKS = oasis(oasis_cell(b"TOP"), *(compressed(oasis_box(5, 5 + n, 9 * n, 0) * 3) for n in range(9)))
SAMPLES = samples("*.gds", "*.oas", largest=20_000) | {"many_blocks.oas": MANY_BLOCKS}


@pytest.fixture(autouse=True)
def _tiny_ranges():
    with tiny_ranges():
        yield


@pytest.mark.parametrize("name", SAMPLES)
def test_sound_and_damaged_files_read_alike_on_any_number_of_threads(tmp_path, name):
    rng, path = random.Random(name), tmp_path / name
    for data in (SAMPLES[name], *(damaged(SAMPLES[name], rng) for _ in range(6))):
        path.write_bytes(data)
        expected = read_outcome(path, 1)
        assert [read_outcome(path, threads) for threads in (2, 7)] == [expected] * 2


def in_ranges(path, threads):
    with path.open("rb") as file:
        return gdsii_ranges.read_in_ranges(file.fileno(), threads, None)


def test_a_sound_file_is_read_in_ranges_and_not_again(tmp_path):
    (path := tmp_path / "a.gds").write_bytes(gdsii(cell("TOP", *(box(n, 0, n + 1, 5) for n in range(50)))))
    assert [item[2] for item in cell_items(in_ranges(path, 5).store, 0)[0]] == list(range(0, 100, 2))


def test_a_text_that_looks_like_the_gap_between_two_elements(tmp_path):
    decoy = (gds_record(0x11) + box(0, 0, 99, 99)) * 20
    (path := tmp_path / "a.gds").write_bytes(gdsii(cell("TOP", box(0, 0, 2, 2), text(decoy, 0, 0))))
    assert in_ranges(path, 2) is None
    assert maskarea.area(path, threads=2).layers["1/0"].area_dbu2 == 4


@pytest.mark.parametrize("name", SAMPLES)
def test_skipping_the_other_layers_changes_no_result(tmp_path, name):
    (path := tmp_path / name).write_bytes(SAMPLES[name])

    def outcome(source, key):
        try:
            return maskarea.area(source(), layers=key, threads=2)
        except maskarea.MaskareaError as error:
            return str(error)

    for key in ("1/0", "2", "1/0 - 3/0", "unknown"):
        assert outcome(lambda: path, key) == outcome(lambda: maskarea.read(path), key)


@pytest.mark.parametrize(("degrees", "kept"), [(90, 1), (30, 40)])
def test_a_skipped_layer_keeps_only_its_box_unless_that_would_be_turned(tmp_path, degrees, kept):
    boxes = (box(3 * n, 3 * n, 3 * n + 1, 3 * n + 1, layer=2) for n in range(40))
    (path := tmp_path / "a.gds").write_bytes(gdsii(cell("A", *boxes), cell("TOP", reference("A", degrees=degrees))))
    layout = read_layout(path, threads=1, asked=AskedLayers({"1/0"}, {"1/0"}))
    assert len(cell_items(layout._store, 0)[0]) == kept


@pytest.mark.parametrize(
    "options",
    [{"layers": "68/20", "boundary": "64/20"}, {"tech": "sky130"}, {"tech": "sky130", "layers": ["met1", "66/20"]}],
)
def test_density_skips_other_layers_but_keeps_its_boundaries(monkeypatch, options):
    whole, asked = maskarea.density(maskarea.read(CHIP), window=20, **options), []
    monkeypatch.setattr(AskedLayers, "are_enough", lambda layers, _: asked.append(layers) or True)
    assert maskarea.density(CHIP, window=20, **options) == whole
    assert [(each.is_wanted("68/20"), each.is_wanted("66/44")) for each in asked] == [(True, False)]

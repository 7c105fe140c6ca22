"""What a layout may hold. Each limit is far above real layouts; docs/formats.md lists them."""

from maskarea.base.errors import LimitError

CELLS = 20_000_000
LAYERS = 100_000
LABELS = 10_000_000  # of one cell, with repetitions expanded
INSTANCES = 5_000_000  # listed one by one, with arrays expanded
VARIANTS = 1_000_000  # copies of cells made for magnified, turned and off-grid placements
VARIANT_VERTICES = 100_000_000  # in those copies; a placement counts as four
DRAWN_SHAPES = 50_000_000  # listed one by one at a time, with arrays expanded; each takes 44 bytes
COMPARED_SHAPES = 200_000_000  # listed window by window, in one call
TOUCHING_PAIRS = 20_000_000  # among shapes that are listed together,
TOUCHING_PAIRS_PER_SHAPE = 8  # on top of those
MASK_BOXES = 100_000_000  # that the polygons of an editable mask are cut into
UNIT_RATIO = 1_000_000  # between the database unit of a file and the one it shares with its libraries
INFLATED_BYTES = 64 << 30
INFLATION_RATIO = 500  # applies past INFLATION_GRACE_BYTES; deflate reaches 1032 on a run of one byte
INFLATION_GRACE_BYTES = 256 << 20
OASIS_GRACE_VERTICES = 50_000_000  # stored, where a box or a placement counts as two
OASIS_VERTICES_PER_BYTE = 64  # on top of those
CSV_ROW_BYTES = 1 << 20
CSV_DECIMALS = 9  # of a µm


def too_far(what: str) -> LimitError:
    return LimitError(
        f"{what} lies beyond the coordinate limit of 2^49 database units. Look for a wrong offset, size or scale."
    )

"""Fills met3 of the example chip with squares, until every window has the density that sky130 asks for.

python examples/fill.py filled.gds
maskarea check filled.gds --config examples/fill.toml
"""

import sys
from pathlib import Path

import gdstk
import numpy as np

import maskarea

CHIP = Path(__file__).with_name("chip.gds")
LAYER, FILL_LAYER = "met3", (70, 99)
WINDOW, LEAST, MOST = 20, 0.35, 0.60
SIDES, SPACING = (2.4, 1.2, 0.6, 0.4), 0.3  # µm; large squares go in first


def free_squares(mask, window, side):
    """The squares in a window that are clear of all that the mask has now."""
    left, bottom, right, top = window
    xs, ys = np.meshgrid(np.arange(left, right - side, side / 4), np.arange(bottom, top - side, side / 4))
    squares = np.column_stack([xs.ravel(), ys.ravel(), xs.ravel() + side, ys.ravel() + side])
    rows, _ = mask.batch.shapes_in(with_spacing(squares), touching=False)
    return np.delete(squares, rows, axis=0)


def with_spacing(squares):
    return squares + np.array([-SPACING, -SPACING, SPACING, SPACING])


def fill_window(mask, window, windows):
    """Add squares until a window is dense enough, and return them. None may make any window too dense."""
    added = []
    for side in SIDES:
        if mask.density(window) >= LEAST:
            break
        for square in free_squares(mask, window, side):
            if mask.shapes_in(with_spacing(square), touching=False):
                continue  # an earlier square has taken its place
            if mask.density(window) >= LEAST:
                break
            around = windows[((windows[:, :2] < square[2:]) & (square[:2] < windows[:, 2:])).all(axis=1)]
            with mask.transaction() as trial:
                mask.add(square)
                if mask.batch.density(around).max() > MOST:
                    trial.rollback()
                else:
                    added.append(square)
    return added


def main(path):
    chip = maskarea.read(CHIP)
    mask = maskarea.Mask.from_layout(chip, LAYER, tech="sky130")
    measured = maskarea.density(chip, layers=LAYER, window=WINDOW, tech="sky130").layers[LAYER]
    windows = np.array([window.bbox for window in measured.windows]) * chip.dbu_um
    pieces = mask.component_count

    squares = [square for window in windows for square in fill_window(mask, window, windows)]

    assert mask.component_count == pieces + len(squares), "a square touches something"
    densities = mask.batch.density(windows)
    print(f"{len(squares)} squares; the windows now have {densities.min():.1%} to {densities.max():.1%}")
    library = gdstk.read_gds(CHIP)
    library.top_level()[0].add(*(gdstk.rectangle(square[:2], square[2:], *FILL_LAYER) for square in squares))
    library.write_gds(path)
    return 0 if densities.min() >= LEAST else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1] if len(sys.argv) > 1 else "filled.gds"))

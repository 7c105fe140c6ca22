from fractions import Fraction

import pytest

from maskarea.base.numbers import Microns, number_text, percent
from maskarea.report.tables.blocks import Column
from maskarea.report.tables.terminal import show


@pytest.mark.parametrize("rows", [3, 2001])
@pytest.mark.parametrize("width", [20, 45, 80])
def test_no_figure_is_cut_in_a_narrow_terminal(capsys, monkeypatch, width, rows):
    monkeypatch.setenv("COLUMNS", str(width))
    figures = [[f"{10**18 * (column + 1) + row:,}" for row in range(rows)] for column in range(4)]
    show([[Column("Layer", ["68/20"] * rows, is_text=True), *(Column("Area", cells) for cells in figures)]])
    shown = capsys.readouterr().out
    assert set(shown.split()) >= {cell for cells in figures for cell in cells}
    assert max(map(len, shown.splitlines())) <= max(width, 32)


def test_a_long_name_folds_before_a_table_splits(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    show([[Column("Layer", ["n" * 200], is_text=True), Column("A", ["1,234.5"]), Column("B", ["6,789"])]])
    shown = capsys.readouterr().out
    assert (shown.count("n"), shown.count("Layer")) == (200, 1)
    assert max(map(len, shown.splitlines())) == 80


@pytest.mark.parametrize(
    ("areas", "shown"),
    [
        ([2_000_000, 500_000], ["2.0", "0.5"]),
        ([2**64 + 1, None], ["18,446,744,073,709.551617", ""]),
        ([6.25], ["0.00000625"]),
        ([175 / 3], ["0.000058"]),
    ],
)
def test_areas_keep_their_digits(areas, shown):
    assert Microns(0.001).areas(areas) == shown


def test_a_share_is_not_rounded_to_nothing_or_everything():
    assert list(map(percent, (0, 1e-9, 0.5, 1 - 1e-9, 1))) == ["0.00%", "<0.01%", "50.00%", ">99.99%", "100.00%"]


def test_an_inexact_area_shows_nine_digits_and_its_point_stays_in_line(capsys):
    show([[Column("Area", Microns(0.001).areas([33_109_174_073.4, 12_345_678_901_234, 3_310_000]))]])
    lines = [line.rstrip() for line in capsys.readouterr().out.splitlines()[-3:]]
    assert lines == ["    33,109.1741", "12,345,678.901234", "         3.310000"]
    assert number_text(Fraction(100_000, 3)) == number_text(100_000 / 3) == "33,333.3333"
    assert number_text(Fraction(12_345_678_901_234, 10**6)) == "12,345,678.901234"
    assert (number_text(0.1 + 0.2), number_text(1000.0)) == ("0.3", "1,000")

"""Draws reports for a terminal. Every cell is plain text, and no number is ever cut to fit."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from maskarea.base.names import without_commands, without_controls
from maskarea.report.tables.blocks import Block, Column, Command, Heading, ListItem

_GAP = "  "
_NARROWEST_FOLDED = 12
_MOST_FOLDED_ROWS = 2000  # folding is slow, so a longer report keeps each row on one line


def show(blocks: Iterable[Block]) -> None:
    """Write a report to standard output."""
    blocks = list(blocks)
    rows = sum(len(block[0].cells) for block in blocks if isinstance(block, list))
    page, previous = _Page(is_long=rows > _MOST_FOLDED_ROWS), None
    for block in blocks:
        if previous is not None and (not isinstance(block, str | ListItem | Command) or isinstance(previous, list)):
            page.line("")
        if isinstance(block, Heading):
            page.line(block.text, style=f"bold {block.colour}")
        elif isinstance(block, ListItem):
            page.line(block.text, mark=block.mark)
        elif isinstance(block, Command):
            _write(f"  {without_controls(block.text)}\n")
        elif isinstance(block, str):
            page.line(block)
        else:
            page.table(block)
        previous = block


def _write(lines: str) -> None:
    """CI commands are escaped last, because wrapping decides what starts a line."""
    sys.stdout.write(without_commands(lines))


class _Page:
    def __init__(self, is_long: bool) -> None:
        self._is_long = is_long
        self._console = Console(file=sys.stdout, markup=False, emoji=False, highlight=False)

    def line(self, text: str, style: str = "", mark: str = "") -> None:
        width = max(self._console.width - len(mark), 1)
        for line in Text(without_controls(text), style=style).wrap(self._console, width):
            line.rstrip()
            self._print(Text.assemble(mark, line))
            mark = " " * len(mark)

    def table(self, columns: Sequence[Column]) -> None:
        """Draw the columns, as several tables with the same first column if they are too wide for one."""
        for index, part in enumerate(self._parts(columns)):
            if index:
                self.line("")
            self._draw(part)

    def _print(self, line: Text) -> None:
        with self._console.capture() as captured:
            self._console.print(line, soft_wrap=True)
        _write(captured.get())

    def _parts(self, columns: Sequence[Column]) -> Iterator[list[Column]]:
        part = [columns[0]]
        for column in columns[1:]:
            if len(part) > 1 and _total([_least_width(each) for each in (*part, column)]) > self._console.width:
                yield part
                part = [columns[0]]
            part.append(column)
        yield part

    def _draw(self, columns: Sequence[Column]) -> None:
        widths = list(map(_width if self._is_long else _least_width, columns))
        for index, column in enumerate(columns):
            if (spare := self._console.width - _total(widths)) > 0 and not self._is_long:
                widths[index] = min(_width(column), widths[index] + spare)
        headings, *rows = zip(*map(_padded, columns, widths), strict=True)
        for line in self._folded(headings, widths):
            self._print(Text(line, style="bold"))
        rule = ("-" if self._console.options.ascii_only else "─") * _total(widths)
        lines = map(_GAP.join, rows) if self._is_long else (line for row in rows for line in self._folded(row, widths))
        _write("\n".join([rule, *lines, ""]))

    def _folded(self, row: Sequence[str], widths: Sequence[int]) -> list[str]:
        """The lines of a row of padded cells. A cell that is wider than its column goes on in the next line."""
        if cell_len(line := _GAP.join(row)) <= _total(widths):
            return [line]
        cells = (Text(cell).wrap(self._console, width) for cell, width in zip(row, widths, strict=True))
        return [_GAP.join(map(set_cell_size, map(str, parts), widths)) for parts in zip_longest(*cells, fillvalue="")]


def _padded(column: Column, width: int) -> list[str]:
    cells = map(without_controls, (column.heading, *column.cells))
    return [cell + " " * (width - cell_len(cell)) if column.is_text else cell.rjust(width) for cell in cells]


def _width(column: Column) -> int:
    return max(map(cell_len if column.is_text else len, (column.heading, *column.cells)))


def _least_width(column: Column) -> int:
    return min(_width(column), _NARROWEST_FOLDED) if column.is_text else _width(column)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)

"""Draws reports for a terminal. Every cell is plain text, and no number is ever cut to fit."""

import sys
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from maskarea.base.names import without_commands, without_controls
from maskarea.report.tables.blocks import Block, Column, Command, Heading, ListItem

_GAP = 2
_NARROWEST_FOLDED = 12
_MOST_RICH_ROWS = 2000  # rich takes about a millisecond a row


def show(blocks: Iterable[Block]) -> None:
    """Write a report to standard output."""
    blocks = list(blocks)
    rows = sum(len(block[0].cells) for block in blocks if isinstance(block, list))
    page, previous = _Page(is_long=rows > _MOST_RICH_ROWS), None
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
    """Only now is it known what starts a line, since rich wraps and folds."""
    sys.stdout.write(without_commands(lines))


class _Page:
    def __init__(self, is_long: bool) -> None:
        self._is_long = is_long
        self._console = Console(file=sys.stdout, markup=False, emoji=False, highlight=False)

    def line(self, text: str, style: str = "", mark: str = "") -> None:
        width = max(self._console.width - len(mark), 1)
        for line in Text(without_controls(text), style=style).wrap(self._console, width):
            line.rstrip()
            self._print(Text.assemble(mark, line), soft_wrap=True)
            mark = " " * len(mark)

    def table(self, columns: Sequence[Column]) -> None:
        """Draw the columns, as several tables with the same first column if they are too wide for one."""
        for index, part in enumerate(self._parts(columns)):
            if index:
                self.line("")
            if self._is_long:
                self._plain_table(part)
            else:
                self._rich_table(part)

    def _print(self, content: Text | Table, soft_wrap: bool = False) -> None:
        with self._console.capture() as captured:
            self._console.print(content, soft_wrap=soft_wrap, crop=False)
        _write(captured.get())

    def _parts(self, columns: Sequence[Column]) -> Iterator[list[Column]]:
        part = [columns[0]]
        for column in columns[1:]:
            if len(part) > 1 and _total([_least_width(each) for each in (*part, column)]) > self._console.width:
                yield part
                part = [columns[0]]
            part.append(column)
        yield part

    def _rich_table(self, columns: Sequence[Column]) -> None:
        widths = [_least_width(column) for column in columns]
        for index, column in enumerate(columns):
            spare = max(0, self._console.width - _total(widths))
            widths[index] = min(_width(column), widths[index] + spare)
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, _GAP - 1, 0, 0), pad_edge=False)
        table.width = _total(widths)
        for column, width in zip(columns, widths, strict=True):
            table.add_column(
                Text(column.heading, justify="left" if column.is_text else "right"), width=width, overflow="fold"
            )
        # Numbers are padded here, since rich would drop the blanks that keep their points in line.
        padded = (
            column.cells if column.is_text else [cell.rjust(width) for cell in column.cells]
            for column, width in zip(columns, widths, strict=True)
        )
        for row in zip(*padded, strict=True):
            table.add_row(*(Text(without_controls(cell)) for cell in row))
        self._print(table)

    def _plain_table(self, columns: Sequence[Column]) -> None:
        padded = []
        for column in columns:
            pad, width = str.ljust if column.is_text else str.rjust, _width(column)
            padded.append([pad(without_controls(cell), width) for cell in (column.heading, *column.cells)])
        heading, *rows = map((" " * _GAP).join, zip(*padded, strict=True))
        _write("\n".join([heading, box.SIMPLE_HEAD.head_row_horizontal * len(heading), *rows, ""]))


def _width(column: Column) -> int:
    return max(map(cell_len if column.is_text else len, (column.heading, *column.cells)))


def _least_width(column: Column) -> int:
    return min(_width(column), _NARROWEST_FOLDED) if column.is_text else _width(column)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)

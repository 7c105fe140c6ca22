"""The report of `extract`."""

from collections.abc import Iterator

from maskarea.analysis.extract import ExtractResult
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts
from maskarea.report.tables.blocks import Block, Column, Heading, box_columns

HEADER = ("cell", "model", "count")


def describe(result: ExtractResult, most: int = 10) -> Iterator[Block]:
    yield Heading(f"Cell {printable(result.top)}: {counted(result.device_count, 'device')}, each finger counted")
    if result.devices:
        models = Column("Model", list(map(printable, result.devices)), is_text=True)
        yield [models, Column("Count", counts(result.devices.values()))]
    if result.unexplained_count:
        yield Heading(f"No model explains {counted(result.unexplained_count, 'place')}, given in µm", "red")
        if shown := result.unexplained[:most]:
            causes = Column("Cause", [printable(each.cause) for each in shown], is_text=True)
            yield [causes, *box_columns(Microns(result.dbu_um), [each.bbox for each in shown])]
        yield "A netlist lacks these. Mend the layout there, or add a model to the technology."


def rows(result: ExtractResult) -> Iterator[tuple[object, ...]]:
    for model, count in result.devices.items():
        yield result.top, model, count

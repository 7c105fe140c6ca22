"""One run of a command: its shared options, its input and its output."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeVar

import click

from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.base.names import meant
from maskarea.base.units import Bounds, as_region, as_size
from maskarea.cli.messages import ProgressBar, say
from maskarea.formats.read import DECIMAL_MARKS, UNIT_UNUSED, read_layout
from maskarea.layout.layout import Layout, allowing_missing
from maskarea.report.machine import all_warnings, write_csv, write_json
from maskarea.report.tables.blocks import Block
from maskarea.request.request import Scope, asked_layers
from maskarea.request.result import Result
from maskarea.request.shares import read_in_shares
from maskarea.tech.config_search import candidate_files
from maskarea.tech.lookup import as_technology
from maskarea.tech.technology import Technology

if TYPE_CHECKING:
    from array import array

    from maskarea.tech.config import Config
    from maskarea.tech.labels import NetLabels
    from maskarea.tech.stack import Stack

AnyResult = TypeVar("AnyResult", bound=Result)
_FINEST_GRID, _COARSEST_GRID = Fraction(1, 10**6), 1000


class Invocation:
    """The shared options of one run. options.py sets the attributes of the same names."""

    layers: tuple[str, ...] = ()
    region: str | None = None
    cell: str | None = None
    all_cells = False
    libs: tuple[str, ...] = ()
    allow_missing = False
    tech: str | None = None
    stack_layers: str | None = None
    labels: tuple[str, ...] = ()
    ties: tuple[str, ...] = ()
    must_connect: tuple[str, ...] = ()
    netlist: tuple[str, ...] = ()
    layer_names: str | None = None
    unit: str | None = None
    columns: str | None = None
    decimal: Literal["point", "comma"] | None = None
    threads: int | None = None
    scheduler: str | None = None
    plot: str | None = None
    out: str | None = None
    grid: str | None = None
    config_path: str | None = None
    json = False
    csv = False
    refuses_unknown_keys = False  # of the settings; set by a command that reads them all

    def __init__(self) -> None:
        self.bar = ProgressBar()
        self.names: dict[str, str] = {}  # of the layers read so far, by key
        self.notes: list[str] = []

    @property
    def drawing(self) -> bool:
        """Whether the results must keep their geometry."""
        return self.plot is not None or self.out is not None

    @cached_property
    def config(self) -> Config | None:
        """The project's settings: those of --config, or else the nearest in the current folder or above it."""
        paths = list(candidate_files()) if self.config_path is None else [self.config_path]
        if not paths:
            return None  # without the imports below, which would slow every start
        from pathlib import Path

        from maskarea.tech.config import read_config, required_config

        reader = read_config if self.config_path is None else required_config
        config = next(filter(None, (reader(Path(path)) for path in paths)), None)
        for warning in config.warnings if config and not self.refuses_unknown_keys else ():
            say("Warning", warning)
        return config

    def follow_config(self) -> None:
        """Fill in the options for reading the layout from the settings, unless they were given."""
        if config := self.config:
            self.cell = config.cell if self.cell is None and not self.all_cells else self.cell
            self.libs = tuple(dict.fromkeys((*self.libs, *config.libs)))
            self.allow_missing |= config.table.flag("allow_missing")
            self.layer_names = self.layer_names or (str(config.layer_names) if config.layer_names else None)
            self.stack_layers = self.stack_layers or config.stack
            self.labels = self.labels or config.labels

    @cached_property
    def technology(self) -> Technology | None:
        """The technology from --tech, or else from the project's settings."""
        return as_technology(self.config.tech if self.tech is None and self.config else self.tech)

    def stack(self, file: str | None) -> Stack:
        """The stack from --tech, --stack and --labels. Without a `file`, the settings count too, and add their ties."""
        from maskarea.tech.stack import make_stack

        if file is None and self.config:
            self.follow_config()
            self.ties = (*self.config.ties, *self.ties)
        return make_stack(self.technology, self.stack_layers, self.labels)

    @contextmanager
    def working(self) -> Iterator[Scope]:
        """Check the options, and show progress while the block reads and measures."""
        if self.json and self.csv:
            raise click.UsageError("Give --json or --csv, not both.")
        if self.all_cells and self.cell is not None:
            raise click.UsageError("Give --cell or --all-cells, not both.")
        self._out_grid()
        region = None if self.region is None else _region(self.region)
        with self._client() as client, self.bar:
            yield Scope(self.layers or None, region, self.threads, self.bar.advance, self.technology, client)

    def _client(self) -> AbstractContextManager[object]:
        if self.scheduler is None:
            return nullcontext()
        from maskarea.cluster.connection import connected

        if self.drawing:
            self.notes.append("--plot and --out need the shapes here, so this machine does that work, not the cluster.")
        return connected(self.scheduler)

    def read(
        self, file: str | None, only: Scope | None = None, shared: Scope | None = None, boundary: str | None = None
    ) -> Layout:
        """The layout in `file`, or else the one that the project's settings name.

        With `only`, shapes on other layers than that scope's may be skipped. With `shared`, the workers of that scope's
        cluster read and hold the shapes, if they can.
        """
        source, layout = self.source(file), None
        if self.drawing:
            from maskarea.formats.writers.files import LAYOUTS, PICTURES, check_output

            for path, suffixes in ((self.plot, PICTURES), (self.out, LAYOUTS)):
                if path is not None:
                    check_output(path, suffixes, [source, *self.netlist, *self.libs, *filter(None, [self.layer_names])])
        self.bar.begin("Reading")
        if shared and not (self.drawing or self.libs or self.layer_names or self.unit or self.all_cells):
            layout = read_in_shares(source, self.cell, shared, only, boundary)
        layout = layout or read_layout(
            source,
            libs=self.libs,
            layer_names=self.layer_names,
            unit=self.unit,
            columns=self.columns,
            decimal=self.decimal,
            threads=self.threads,
            asked=only and asked_layers(only),
            for_cluster=self.scheduler is not None and not self.drawing,
        )
        self.names.update(layout.layer_names)
        self.names.update(self.technology.layer_names if self.technology else {})
        self.bar.begin("Measuring")
        return allowing_missing(layout, self.allow_missing)

    def read_with_points(
        self, file: str | None, points_file: str, only: Scope | None = None
    ) -> tuple[Layout, array[float]]:
        """The layout, with the warnings of both files, and the points. --unit and --decimal are for both."""
        from maskarea.formats.csv.points import read_points

        if file == points_file == "-":
            raise click.UsageError("Standard input can hold the layout or the points, not both.")
        warnings: list[str] = []
        points = read_points(points_file, self.unit, DECIMAL_MARKS[self.decimal], warnings)
        layout = self.read(file, only=only)
        layout.warnings = (*(each for each in layout.warnings if not each.startswith(UNIT_UNUSED)), *warnings)
        return layout, points

    def source(self, file: str | None) -> str:
        if file is not None:
            return file
        if self.config is None or self.config.layout is None:
            where = "a maskarea.toml in this folder" if self.config is None else str(self.config.path)
            raise click.UsageError(f'Give a FILE, or put layout = "chip.gds" in {where}.')
        self.follow_config()
        return str(self.config.layout)

    def cells(self, layout: Layout) -> Sequence[str | None]:
        return list(layout.top_cells) if self.all_cells and layout.top_cells else [cell_named(layout, self.cell)]

    def net_labels(self, layout: Layout, scope: Scope, stack: Stack, contact: Contact) -> NetLabels | None:
        """A function from the name of a net in --netlist to its places in the layout. None without that option."""
        if not self.netlist:
            return None
        from maskarea.analysis.lvs import net_labels

        return net_labels(layout, cell_named(layout, self.cell), self.netlist, scope, stack, contact)

    def write_outputs(self, results: Sequence[Result], trapezoids: bool = False) -> None:
        """Write the files that --plot and --out ask for."""
        if self.out is not None:
            from maskarea.report.export import write_layout

            self.bar.begin("Writing")
            self.notes += write_layout(self.out, results, self.names, self._out_grid(), trapezoids)
        self.write_plot(results)

    def write_plot(self, results: Sequence[Result]) -> None:
        if self.plot is not None:
            from maskarea.report.pictures.figures import write_picture

            self.bar.begin("Writing")
            write_picture(self.plot, results)

    def _out_grid(self) -> Fraction | None:
        if self.grid is None:
            return None
        if self.out is None:
            raise click.UsageError("--grid is for the file of --out, and changes no figure. Give --out FILE too.")
        if not _FINEST_GRID <= (grid := as_size(self.grid, "--grid")) <= _COARSEST_GRID:
            raise click.UsageError(f"--grid is a length in µm from 0.000001 to 1000, not {self.grid}.")
        return grid

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            say("Warning", warning)
        for note in self.notes:
            say("Note", note)

    def publish(
        self,
        results: Sequence[AnyResult],
        describe: Callable[[AnyResult], Iterable[Block]],
        header: Sequence[str],
        rows: Callable[[AnyResult], Iterable[Sequence[object]]],
        footer: Sequence[Block] = (),
    ) -> None:
        """Write the warnings, then the results in the form asked for."""
        self.warn(all_warnings(results))
        if self.json:
            write_json(results, by_cell=self.all_cells)
        elif self.csv:
            write_csv(header, (row for result in results for row in rows(result)))
        else:
            from maskarea.report.tables.terminal import show

            show([*(block for result in results for block in describe(result)), *footer])


def cell_named(layout: Layout, spelling: str | None) -> str | None:
    """A cell's name, from the spelling that reports give it."""
    return spelling and meant(spelling, layout.cells)


def given_point(text: str) -> list[str]:
    if text.count(",") != 1:
        raise RequestError(f"--point takes x,y in µm, such as 10,12.5, not {text!r}.")
    return text.split(",")


def _region(text: str) -> Bounds:
    if text.count(",") != 3:
        raise RequestError(f"--region takes left,bottom,right,top in µm, such as 0,0,100,50.5, not {text!r}.")
    return as_region(text.split(","))

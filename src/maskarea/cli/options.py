"""The options that commands share. Each stores its value in the run's `Invocation`, so no command repeats them."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import click

from maskarea.base.units import as_size
from maskarea.cli.invocation import Invocation

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

pass_invocation = click.make_pass_decorator(Invocation, ensure=True)


def size(name: str, metavar: str, help: str) -> Decorator:
    """An option for a length or an area, read as an exact decimal."""

    def convert(context: click.Context, parameter: click.Parameter, text: str | None) -> Fraction | None:
        return None if text is None else as_size(text, name)

    return click.option(name, metavar=metavar, help=help, callback=convert)


def listing(default: int, help: str, least: int = 0) -> Decorator:
    return click.option("--list", "largest", type=click.IntRange(least), default=default, metavar="N", help=help)


def _shared(*names: str, **settings: Any) -> Decorator:
    def store(context: click.Context, parameter: click.Parameter, value: object) -> None:
        setattr(context.ensure_object(Invocation), str(parameter.name), value)

    return click.option(*names, expose_value=False, callback=store, **settings)


def _together(*options: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def plot(help: str) -> Decorator:
    return _shared("--plot", metavar="FILE", help=help)


def netlist(help: str) -> Decorator:
    return _shared("--netlist", multiple=True, metavar="FILE", help=f"{help} Repeatable.")


def out(help: str) -> Decorator:
    return _shared("--out", metavar="FILE", help=help)


def layer(help: str, metavar: str = "LAYER") -> Decorator:
    return _shared("--layer", "layers", multiple=True, metavar=metavar, help=help)


file = click.argument("file", required=False)
layers = layer(
    "68/20, 68 (all datatypes), a name, or those joined by + (or), - (not), & (and), ^ (xor) and ( ). "
    "Repeatable. Default: every layer that covers any area.",
    metavar="EXPR",
)
drawn_layers = layer("68/20, 68 (all datatypes), a name, or several joined by +. Repeatable. Default: every layer.")
region = _shared("--region", metavar="L,B,R,T", help="Look only inside this box, in µm.")
contact = click.option(
    "--contact",
    type=click.Choice(["corner", "edge"]),
    default="corner",
    help="corner (default): any contact joins. edge: contact in a point alone does not.",
)
engine = click.option(
    "--engine",
    type=click.Choice(["auto", "trees", "skyline", "both"]),
    default="auto",
    help="auto (default): the trees, or the skyline for a very large layout. both: stop if the two differ.",
)
must_connect = _shared(
    "--must-connect",
    multiple=True,
    metavar="LABEL",
    help="A label whose pieces the parent joins, so that they are no open. Repeatable.",
)
ties = _shared(
    "--tie",
    "ties",
    multiple=True,
    metavar="LABEL=LABEL",
    help="Labels that are one net on purpose, as in VGND=uo_out[*]. Repeatable.",
)
stack = _together(
    _shared(
        "--stack",
        "stack_layers",
        metavar="LAYERS",
        help="Conductors and cuts from the bottom up, such as 67/20,67/44,68/20. Each joins the next. "
        "Default: the technology's.",
    ),
    _shared(
        "--labels",
        multiple=True,
        metavar="TEXT=LAYER",
        help="A text layer and the conductor that it names, such as 71/5=71/20. Repeatable.",
    ),
)
outputs = _together(
    plot("Draw the result, a panel for each layer, in FILE.png or FILE.svg."),
    out("Write the result's merged shapes to FILE.gds or FILE.oas."),
    _shared("--grid", metavar="UM", help="With --out: move every vertex to this grid, such as 0.001."),
)
reading = _together(
    _shared("--cell", metavar="NAME", help="The cell, with all that it places. Default: the one top cell."),
    _shared("--lib", "libs", multiple=True, metavar="FILE", help="Supply cells that the layout lacks. Repeatable."),
    _shared("--allow-missing", is_flag=True, help="Go on without undefined cells, and any data after the file's end."),
    _shared("--tech", metavar="NAME", help="A preset such as sky130 (see `maskarea tech`), or your own TOML file."),
    _shared("--layer-names", metavar="FILE", help="Name the layers from a KLayout .lyp file or layer map."),
)
scheduler = _shared("--scheduler", metavar="ADDRESS", help="Run the tiles on the workers of this Dask scheduler.")
config = _shared(
    "--config", "config_path", metavar="FILE", help="Default: the nearest maskarea.toml or pyproject.toml."
)
_running = _together(
    _shared("--unit", metavar="UNIT", help="The unit of a CSV's numbers, such as nm. Default: its header's, or um."),
    _shared("--columns", metavar="NAMES", help="What a CSV's columns hold, such as id,layer,x,y,width,height."),
    _shared("--decimal", type=click.Choice(["point", "comma"]), help="A CSV's decimal mark, if 1,234 is ambiguous."),
    _shared("--threads", type=click.IntRange(1), metavar="N", help="Default: the CPUs that this process may use."),
    _shared("--json", is_flag=True, help="Write JSON."),
    _shared("--csv", is_flag=True, help="Write CSV."),
    pass_invocation,
)
common = _together(reading, _shared("--all-cells", is_flag=True, help="Report each top cell of a library."), _running)
# A command for one cell accepts a hidden --all-cells, so that it can refuse it with a reason.
common_to_one_cell = _together(reading, _shared("--all-cells", is_flag=True, hidden=True), _running)

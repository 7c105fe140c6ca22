"""The wells and the substrate of a process: conductors that bulk terminals lie on, and that no wire may rely on."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from maskarea.base.suggest import did_you_mean

if TYPE_CHECKING:
    from maskarea.base.toml_tables import Table

Doping = Literal["n", "p"]


class Well(NamedTuple):
    name: str
    layer: str | None  # an expression. None is the substrate: one net, which lies wherever no other well does
    tap: str  # an expression
    tap_on: str  # the level that the taps are part of
    doping: Doping = "n"


def read_wells(
    tables: Iterable[Table], levels: Collection[str], dropped: Collection[str], check: Callable[[Table, str], object]
) -> tuple[Well, ...]:
    """`check` refuses a faulty expression. A well goes with its taps' level, if that is among the `dropped`."""
    wells: list[Well] = []
    for table in tables:
        table.allow(Well._fields)
        table.require("tap", "tap_on", "doping")
        for key in ("layer", "tap"):
            check(table, key)
        name, tap, tap_on = map(table.required_text, ("name", "tap", "tap_on"))
        if tap_on in dropped:
            continue
        if tap_on not in levels:
            raise table.fault(f"tap_on names {tap_on}, which is no level of the stack.{did_you_mean(tap_on, levels)}")
        if name in levels:
            raise table.fault(f"{name} is also a level of the stack. Give the well another name.")
        if "layer" not in table and (other := next((each for each in wells if each.layer is None), None)):
            raise table.fault(f"layer is missing. Only the substrate has none, and that is {other.name}.")
        wells.append(Well(name, table.text("layer"), tap, tap_on, table.choice("doping", get_args(Doping)) or "n"))
    return tuple(wells)

"""Reads a `density` rule, in a technology file or in a project's settings."""

from fractions import Fraction
from typing import get_args

from maskarea.base.toml_tables import Table
from maskarea.tech.technology import COMMON_KEYS, DensityRule, EdgeRule

KEYS = ("layer", "min", "max", "strict", "window", "step", "edge", "whole_windows", "boundary")


def read_density_rule(table: Table) -> DensityRule:
    table.allow((*COMMON_KEYS, *KEYS))
    rule = DensityRule(
        name=table.required_text("name"),
        layer=table.required_text("layer"),
        min=_share(table, "min"),
        max=_share(table, "max"),
        window=table.length("window"),
        step=table.length("step"),
        edge=table.choice("edge", get_args(EdgeRule)),
        boundary=table.text("boundary"),
        whole_die=table.flag("whole_die"),
        optional=table.flag("optional"),
        strict=table.flag("strict"),
        whole_windows=table.flag("whole_windows"),
    )
    if not rule.min and rule.max in (None, 1):
        raise table.fault("it has no min above 0 and no max below 1, so it could never fail. Write min = 0.35, say.")
    if rule.min is not None and rule.max is not None and rule.min > rule.max:
        raise table.fault("min is above max, so the rule could never pass.")
    if rule.strict and (rule.min == 1 or rule.max in (0, rule.min or 0)):
        raise table.fault("strict leaves no density between the limits, so the rule could never pass.")
    for key in ("step", "edge", "whole_windows"):
        if key in table and rule.window is None:
            raise table.fault(f"{key} needs a window. Give its side in µm, such as window = 700.")
    if rule.window and rule.step and rule.step > rule.window:
        raise table.fault("step is larger than window, which would leave strips unchecked.")
    return rule


def _share(table: Table, key: str) -> Fraction | None:
    if (value := table.number(key)) is not None and not 0 <= value <= 1:
        advice = f" For {float(value):g} %, write {float(value / 100):g}." if 1 < value <= 100 else ""
        raise table.wrong(key, "a density from 0 to 1", advice)
    return value

"""Completes a technology file that says nothing of supplies, as copies of earlier presets do."""

from maskarea.base.toml_tables import Table
from maskarea.tech.supplies import USUAL_NAMES

_PAD_LAYERS = ("pad", "Pad", "Passiv")


def with_usual_supplies(file: Table) -> Table:
    """It gets the usual names and its pad layer. If it seeks opens, it gets the rule `power` too."""
    if "supplies" in file:
        return file
    supplies = {kind: list(names) for kind, names in USUAL_NAMES.items()}
    pads = [name for name in _PAD_LAYERS if name in file.table("layers")]
    values = {**file.values, "supplies": {**supplies, "pad": pads} if pads else supplies}
    words = {rule.text(key) for rule in file.tables("rule") for key in ("kind", "name")}
    if "opens" in words and "power" not in words:
        values["rule"] = [*values["rule"], {"name": "power", "kind": "power", "optional": True}]
    return Table(values, file.source, file.place)

"""Changes the cell names that a format forbids."""

import re
from collections.abc import Iterable, Mapping

from maskarea.base.names import printable
from maskarea.base.suggest import listed

_LONGEST = 1000


def legal_names(names: Iterable[str], is_oasis: bool) -> dict[str, str]:
    """What to call each cell. OASIS allows only printable ASCII without blanks. A legal name is never changed."""
    wanted = {name: printable(name)[:_LONGEST] or "TOP" for name in names}
    if is_oasis:
        wanted = {name: re.sub(r"[^!-~]", "_", new) for name, new in wanted.items()}
    taken = {name for name, new in wanted.items() if name == new}
    for name, new in wanted.items():
        if name != new:
            while new in taken:
                new += "_"
            taken.add(new)
            wanted[name] = new
    return wanted


def renaming_notes(names: Mapping[str, str]) -> list[str]:
    changes = [f"{printable(name)} is {new}" for name, new in names.items() if name != new]
    return [f"the format forbids some cell names, so {listed(changes)}."] * bool(changes)

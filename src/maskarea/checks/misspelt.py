"""Tells a misspelt layer from an unused one, in a layout that names its own layers, as a CSV does."""

import re
from contextlib import suppress

from maskarea.base.errors import RequestError
from maskarea.base.suggest import nearest_names
from maskarea.tech.expression import CELL_BOX, NUMBERED, parse
from maskarea.tech.layers import LayerCatalog


def refuse_other_case(catalog: LayerCatalog, expression: str) -> None:
    """Raise if the layout lacks a layer of the expression, but draws it in other letter case."""
    drawn = {name.casefold(): name for name in _drawn_names(catalog)}
    for name in (expression.strip(), *_operands(expression)):
        if (twin := drawn.get(name.casefold(), name)) != name and catalog.resolve(f'"{name}"').is_empty:
            raise RequestError(f"the layout has no layer {name}, but has {twin}. Letter case counts.")


def refuse_near_miss(catalog: LayerCatalog, expression: str, defined: set[str]) -> None:
    """Raise if an unknown name is like a known one. Another number is no slip: met5 may be absent beside met4."""
    known = sorted({*defined, *_drawn_names(catalog)})
    for name in _operands(expression) if expression.strip() not in known else ():
        if not catalog.misspelling(f'"{name}"') or name in known:
            continue
        if near := [each for each in nearest_names(name, known, 20) if not _differ_in_number(name, each)]:
            raise RequestError(
                f"no layer is named {name}. Did you mean {near[0]}? If not, give the rule optional = true."
            )


def _drawn_names(catalog: LayerCatalog) -> list[str]:
    return [name for each in catalog.every_layer() for name in (each.key, each.name) if name]


def _operands(expression: str) -> list[str]:
    names = [expression.strip()]
    with suppress(RequestError):  # a layer's whole name need not be an expression
        names = [name.text for name in parse(expression).operands]
    return [name for name in names if name != CELL_BOX and not NUMBERED.fullmatch(name)]


def _differ_in_number(one: str, other: str) -> bool:
    first, second = (re.sub(r"\D", "", name) for name in (one, other))
    return first != second and len(first) == len(second)

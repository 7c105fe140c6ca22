"""`layers`: the cell has shapes and texts only on the layers that are allowed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from maskarea.base.errors import RequestError
from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.misspelt import refuse_near_miss, refuse_other_case
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.layout._native import bottom_up, layers_with_shapes, own_texts
from maskarea.tech.layers import LayerCatalog


class LayersCheck(Rule):
    KEYS = ("allow", "forbid")

    def read(self, table: Table) -> None:
        self.allow, self.forbid = table.texts("allow"), table.texts("forbid")
        if "allow" in table and not self.allow:
            raise table.fault("allow is an empty list, so the rule could never pass.")
        if not (self.allow or self.forbid):
            raise table.fault('it has no allow and no forbid, so it could never fail. Write allow = ["68/*", "69/20"].')

    def start(self, cell_check: CellCheck) -> Judge:
        layout, cell = cell_check.layout, cell_check.cell
        every = cell.store.layer_keys  # those with texts alone too
        catalog = LayerCatalog(layout.source, every, layout.layer_names, cell_check.tech)
        allowed = self._keys(catalog, "allow", self.allow) if self.allow else set(every)
        allowed -= self._keys(catalog, "forbid", self.forbid)
        for layer in self.forbid:
            refuse_other_case(catalog, layer)
            if not self.optional:
                refuse_near_miss(catalog, layer, cell_check.defined_names)
            if slip := catalog.misspelling(layer):
                cell_check.warnings.append(f"{self.name}: {slip}")
        names = {key: f"{key} ({name})" if name else key for key, name, _ in catalog.every_layer()}

        def judge(wanted: int) -> Found:
            refused = [key for key in names if key not in allowed]
            findings = [_shapes_finding(cell_check, key, names[key]) for key in refused if key in cell.layers]
            findings += _text_findings(cell_check, {key: names[key] for key in refused if key not in cell.layers})
            summary = f"{counted(len(findings), 'layer')} not allowed, and shapes on {len(cell.layers):,} in all"
            return Found(summary, len(findings), findings)

        return judge

    def _keys(self, catalog: LayerCatalog, key: str, layers: Sequence[str]) -> set[str]:
        keys: set[str] = set()
        for layer in layers:
            try:
                keys.update(catalog.resolve(layer).keys)
            except RequestError as error:
                raise self.table.fault(f"{key}: {error}") from None
            if (slip := catalog.misspelling(layer)) and not catalog.has_own_names:
                raise RequestError(f"in {key}, {slip}")
        return keys


def _shapes_finding(cell_check: CellCheck, key: str, name: str) -> Finding:
    census = cell_check.request.census(cell_check.cell, [key])
    store, layer = cell_check.cell.store, cell_check.cell.layers[key]
    return Finding(
        message=f"The layer {name} is not allowed, and has {counted(census.shapes, 'shape')}, drawn in "
        f"{listed(_drawing_cells(cell_check, layer), 3) or store.name(cell_check.cell.cell)}: remove them.",
        layer=key,
        bbox=census.bounds and cell_check.units.bbox(census.bounds),
        value=census.shapes,
        limit=0,
    )


def _drawing_cells(cell_check: CellCheck, layer: int) -> list[str]:
    store = cell_check.cell.store
    cells = (cell for cell in bottom_up(store, [cell_check.cell.cell]) if layer in layers_with_shapes(store, [cell]))
    return list(dict.fromkeys(filter(None, map(store.name, cells))))


def _text_findings(cell_check: CellCheck, names: dict[str, str]) -> Iterator[Finding]:
    """One for each of these layers that has a text. Only a text of the cell itself has one place."""
    top = cell_check.cell
    for cell in reversed(bottom_up(top.store, [top.cell]) if names else ()):
        for text, key, x, y in own_texts(top.store, cell):
            if name := names.pop(key, None):
                yield Finding(
                    message=f"The layer {name} is not allowed, and has texts, such as {text} in cell "
                    f"{top.store.name(cell) or top.name}: remove them.",
                    layer=key,
                    bbox=(x, y, x, y) if cell == top.cell else None,
                )

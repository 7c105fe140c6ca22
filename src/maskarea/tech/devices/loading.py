"""Reads the devices of a technology, when they are first needed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import get_args

from maskarea.base.names import matches
from maskarea.base.suggest import did_you_mean
from maskarea.base.toml_tables import Table, last_with, read_table
from maskarea.tech.devices.kinds import KINDS
from maskarea.tech.devices.models import (
    UNITS,
    DeviceMarker,
    DeviceMeasure,
    DeviceModel,
    DeviceSet,
    MergeRule,
    Parameter,
    Terminal,
)
from maskarea.tech.loading import PROCESSES, LayerTable, preset_path
from maskarea.tech.technology import Technology

_NAME_LISTS = ("copies", "fingers", "segments")
_KEYS = (
    *("include", "without", "prefix", "letter", "units", *_NAME_LISTS),
    *("layers", "levels", "labels", "markers", "family"),
)
_MODEL_KEYS = (
    *("name", "aliases", "kind", "letter", "polarity", "terminals", "swap", "parameters", "parallel", "series"),
    *("units", "marks", "body", "frame", "optional"),
)
_PARAMETER_KEYS = (
    *("measure", "layer", "factor", "aliases", "default"),
    *("tolerance", "compared", "written", "parallel", "series"),
)


def devices_of(tech: Technology) -> DeviceSet:
    """Empty if the technology has none. Raises ReadError for a faulty table."""
    levels, wells = (tuple(each.name for each in own) for own in (tech.levels, tech.wells))
    return _devices(tech.devices, tuple(tech.layers.items()), levels, wells)


@cache
def _devices(
    own: tuple[Table, ...], known: tuple[tuple[str, str], ...], conductors: tuple[str, ...], wells: tuple[str, ...]
) -> DeviceSet:
    tables = [each for table in own for each in _with_included(table)]
    layers = LayerTable([Table({"layers": dict(known)}, ""), *tables])
    levels = _Levels(tables, conductors, wells, layers)
    process = {key: table for table in tables for key in table}
    prefix = process["prefix"].required_text("prefix") if "prefix" in process else ""
    models: dict[str, list[DeviceModel]] = {}
    markers: dict[str, DeviceMarker] = {}
    labels: dict[str, tuple[str, ...]] = {}
    for table in tables:
        listing = table.table("labels")
        for name in listing:
            labels |= dict.fromkeys(layers.expressions(listing, name), levels.of(listing, name))
        for pattern in table.texts("without"):
            if not (gone := [name for name in (*models, *markers) if matches(pattern, name)]):
                hint = did_you_mean(pattern, [*models, *markers])
                raise table.fault(f"without names {pattern}, which is no earlier model or marker.{hint}")
            models = {name: each for name, each in models.items() if name not in gone}
            markers = {name: each for name, each in markers.items() if name not in gone}
        added: dict[str, list[DeviceModel]] = {}
        for family in table.tables("family"):
            for member in _members(family):
                reader = _ModelReader([*(process[key] for key in ("letter", "units") if key in process), *member])
                model = reader.model(prefix, layers, levels)
                if all(each.levels for each in model.terminals):
                    added.setdefault(member[-1].required_text("name"), []).append(model)
        models |= added
        listing = table.table("markers")
        for name in listing:
            layers.expressions(listing, name)
            markers[name] = DeviceMarker(name, listing.required_text(name))
    lists = {key: tuple(map(str.lower, process[key].texts(key))) for key in _NAME_LISTS if key in process}
    everything = tuple(model for each in models.values() for model in each)
    return DeviceSet(everything, tuple(markers.values()), layers.meanings, labels, prefix, **lists)


def _with_included(table: Table) -> Iterator[Table]:
    """The files that `include` names hold a `[devices]` table each, and include no others."""
    table.allow(_KEYS)
    for name, path in zip(table.texts("include"), table.paths("include"), strict=True):
        if name not in PROCESSES and not Path(path).is_file():
            raise table.fault(f"include names {name}, which is no process and no file.{did_you_mean(name, PROCESSES)}")
        file = read_table(preset_path(f"devices/{name}") if name in PROCESSES else path)
        file.allow(("devices",))
        (included := file.table("devices")).allow(_KEYS[1:])
        yield included
    yield table


def _members(family: Table) -> list[list[Table]]:
    """For each model, the tables that describe it. A family without `models` is one model."""
    family.allow((*_MODEL_KEYS, "models"))
    for member in (members := family.tables("models")):
        member.allow((*_MODEL_KEYS, "where"))
    return [[family, member] for member in members] or [[family]]


class _Levels:
    """What a terminal may be on: a conductor, a well, or a group of `[devices.levels]`."""

    def __init__(
        self, tables: Sequence[Table], conductors: Sequence[str], wells: Sequence[str], layers: LayerTable
    ) -> None:
        self.wells, self._layers = wells, layers
        self._meanings: dict[str, tuple[str, ...]] = {name: (name,) for name in (*conductors, *wells)}
        for listing in (table.table("levels") for table in tables):
            for key in listing:
                self._meanings[key] = tuple(each for name in listing.texts(key) for each in self.of(listing, name))

    def of(self, table: Table, name: str) -> tuple[str, ...]:
        """Empty for a layer that is not in the stack, as where a variant has fewer metals."""
        if name not in self._meanings and name not in self._layers.meanings:
            hint = did_you_mean(name, self._meanings)
            raise table.fault(f"{name} is no level of [[stack]], no [[well]] and none of [devices.levels].{hint}")
        return self._meanings.get(name, ())


class _ModelReader:
    """Of several tables, the last that has a key decides."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = tables
        self._home = partial(last_with, tables=tables)

    def model(self, prefix: str, layers: LayerTable, levels: _Levels) -> DeviceModel:
        home = self._home
        home("kind").require("kind")
        home("body").require("body")
        kind = home("kind").choice("kind", KINDS) or "other"
        defaults = KINDS[kind]
        body = [text for key in ("body", "where") if home(key).text(key) for text in layers.expressions(home(key), key)]
        terminals = self._terminals(layers, levels, defaults.ends)
        parameters = self._parameters(layers, defaults.parameters)
        if not any(each.is_end for each in terminals):
            for each in (each for each in parameters if each.measure in ("width", "length", "leg")):
                raise home("terminals").fault(f"terminals has no ends, so {each.name} cannot be measured between them.")
        layers.expressions(home("frame"), "frame")
        marks = home("marks").table("marks")
        return DeviceModel(
            name=prefix + self._tables[-1].required_text("name"),
            kind=kind,
            letter=home("letter").choice("letter", tuple("xmrcdql")) or defaults.letter,
            body=" & ".join(f"({each})" for each in body),
            terminals=terminals,
            parameters=parameters,
            aliases=home("aliases").texts("aliases"),
            swaps=self._swaps(terminals),
            parallel=home("parallel").flag("parallel", True),
            series=home("series").flag("series", defaults.series),
            units=self._units(),
            marks=tuple((key.lower(), float(marks.number(key) or 0)) for key in marks),
            polarity=home("polarity").choice("polarity", ("n", "p")),
            frame=home("frame").text("frame"),
            is_optional=home("optional").flag("optional", kind == "tap"),
        )

    def _units(self) -> tuple[float, ...]:
        table = self._home("units")
        if not {*table.texts("units")} <= UNITS.keys():
            raise table.wrong("units", f"a list of some of {', '.join(UNITS)}")
        return tuple(UNITS[name] for name in table.texts("units") or ["m"])

    def _terminals(self, layers: LayerTable, known: _Levels, ends: int) -> tuple[Terminal, ...]:
        """If the kind has ends, they are by default the two terminals on one level."""
        self._home("terminals").require("terminals")
        given = {name: each for each in (table.table("terminals") for table in self._tables) for name in each}
        tables = {name: _as_table(home, name, "level") for name, home in given.items()}
        levels = [table.required_text("level") for table in tables.values()]
        terminals = []
        for (name, table), level in zip(tables.items(), levels, strict=True):
            table.allow(("level", "layer", "end", "optional"))
            layers.expressions(table, "layer")
            is_end = table.flag("end", levels.count(level) == ends)
            own = known.of(table, level)
            if is_end and own[1:]:
                raise table.fault(f"the end {name} must be on one level, and {level} is a group.")
            is_well = any(each in known.wells for each in own)
            terminals.append(Terminal(name, own, table.text("layer"), is_end, table.flag("optional"), is_well))
        if len(terminals) < 2:
            raise self._home("terminals").fault('terminals must name at least two, as in { a = "met1", b = "met2" }.')
        return tuple(terminals)

    def _swaps(self, terminals: Sequence[Terminal]) -> tuple[tuple[int, ...], ...]:
        """By default the ends swap if nothing tells them apart."""
        table, names = self._home("swap"), [each.name for each in terminals]
        if "swap" not in table:
            ends = tuple(at for at, each in enumerate(terminals) if each.is_end)
            return (ends,) if ends[1:] and len({terminals[at][1:3] for at in ends}) == 1 else ()
        for name in table.texts("swap"):
            if name not in names:
                raise table.fault(f"swap names {name}, which is not in terminals.{did_you_mean(name, names)}")
        return (tuple(map(names.index, table.texts("swap"))),) if table.texts("swap") else ()

    def _parameters(self, layers: LayerTable, defaults: Sequence[Parameter]) -> tuple[Parameter, ...]:
        """A table changes the kind's parameter of that name or adds one, and `false` drops it."""
        parameters = {each.name: each for each in defaults}
        for listing in (table.table("parameters") for table in self._tables):
            for key in listing:
                if listing.values[key] is False:
                    parameters.pop(key.lower(), None)
                else:
                    table = _as_table(listing, key, "measure")
                    layers.expressions(table, "layer")
                    parameters[key.lower()] = _parameter(key.lower(), table, parameters.get(key.lower()))
        return tuple(parameters.values())


def _as_table(home: Table, key: str, main: str) -> Table:
    """A text is short for a table with one key."""
    if isinstance(home.values[key], dict):
        return home.table(key)
    return Table({main: home.required_text(key)}, home.source, home.place)


def _parameter(name: str, table: Table, known: Parameter | None) -> Parameter:
    table.allow(_PARAMETER_KEYS)
    if known is None:
        table.require("measure")
        known = Parameter(name, "count")
    default = table.size("default")
    tolerance = float(table.size("tolerance") or 0) if "tolerance" in table else known.tolerance
    return Parameter(
        name,
        table.choice("measure", get_args(DeviceMeasure)) or known.measure,
        tuple(map(str.lower, table.texts("aliases"))) if "aliases" in table else known.aliases,
        tolerance if table.flag("compared", True) else None,
        table.choice("parallel", get_args(MergeRule)) or known.parallel,
        table.choice("series", get_args(MergeRule)) or known.series,
        known.default if default is None else float(default),
        table.text("layer") or known.layer,
        float(table.size("factor") or known.factor),
        table.flag("written", known.is_written),
    )

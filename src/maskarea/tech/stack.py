"""The conductors and cuts that nets run through: from a technology or a list of layers, then fitted to a layout."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.base.layer_keys import LayerSpec, spelt_layer
from maskarea.base.suggest import did_you_mean, listed
from maskarea.layout.layout import Layout
from maskarea.tech.expression import sizing_lengths, split_list
from maskarea.tech.layers import LayerCatalog, LayerChoice, LayerExpression
from maskarea.tech.technology import Level, Technology

StackLayers = str | Iterable[LayerSpec] | None  # "67/20,67/44,68/20", or a list
Labels = Mapping[Any, LayerSpec] | str | Iterable[str] | None  # {"71/5": "71/20"}, or texts such as "71/5=71/20"

_OPENING = re.compile("slit|slot|hole|cheese", re.IGNORECASE)  # in the name of a layer that really removes metal


class Break(NamedTuple):
    """Absent levels between two drawn ones, as a mistyped layer number causes. It splits nets and hides shorts."""

    below: Level
    absent: tuple[Level, ...]
    above: Level

    @property
    def is_fault(self) -> bool:
        """A layout may draw two conductors and not join them, but a cut must land on something."""
        return self.below.is_cut or self.above.is_cut

    def __str__(self) -> str:
        return (
            f"the layout draws nothing of {listed([level.name for level in self.absent])}, so no net runs from "
            f"{self.below.name} to {self.above.name}. Compare the technology's layers with `maskarea info`."
        )


class ResolvedStack(NamedTuple):
    """A stack in one layout. Every level keeps its index; one that the layout lacks is empty."""

    levels: tuple[Level, ...]
    choices: tuple[LayerChoice, ...]  # for each level, keyed by its name, without the operands that are absent
    joins: tuple[tuple[int, int], ...]  # (lower, upper) indices of levels that join where they touch, sorted
    labels: Mapping[str, int]  # the level that each text layer names, by the text layer's key
    warnings: tuple[str, ...]
    pin_labels: Mapping[str, int]  # the same for placed cells
    unread: Mapping[str, tuple[int, ...]]  # the text layers that could name any of several levels, and so name none
    weak_joins: bool = True  # a weak contact may or may not conduct: shorts are sought with them, and opens without

    def could_join(self, lower: int, upper: int) -> bool:
        """Whether both are conductors, which a wire or a single cut could join."""
        if self.levels[lower].is_cut or self.levels[upper].is_cut:
            return False
        cuts = (level for level in range(lower + 1, upper) if self.levels[level].is_cut)
        by_cut = any((lower, cut) in self.joins and (cut, upper) in self.joins for cut in cuts)
        return lower == upper or (lower, upper) in self.joins or by_cut

    def breaks(self) -> list[Break]:
        """Where levels that the layout lacks keep those that it draws apart."""
        drawn = [index for index, choice in enumerate(self.choices) if not choice.is_empty]
        joins = [join for join in self.joins if set(join) <= set(drawn)]
        return [
            Break(self.levels[below], self.levels[below + 1 : above], self.levels[above])
            for below, above in pairwise(drawn)
            if above > below + 1 and not any(lower <= below and above <= upper for lower, upper in joins)
        ]


class Stack(NamedTuple):
    levels: tuple[Level, ...]  # bottom to top
    tech: Technology | None  # gives meaning to the names in the levels' expressions
    typed: bool = False  # the user listed the layers, so an absent one deserves a warning
    typed_labels: tuple[tuple[str, str], ...] = ()  # (text layer, conductor), besides the levels' own

    @property
    def lengths(self) -> list[Fraction]:
        """Those in µm that must lie on the tiles' grid."""
        return sizing_lengths(self.levels)

    def resolve(self, layout: Layout) -> ResolvedStack:
        """Raises RequestError if the layout has none of the conductors."""
        catalog = LayerCatalog(layout.source, layout.layers, layout.layer_names, self.tech)
        choices = tuple(catalog.resolve(level.layer)._replace(key=level.name) for level in self.levels)
        warnings = self._absences(layout.source, catalog, choices) if self.typed else []
        drawn = [level for level, choice in zip(self.levels, choices, strict=True) if not choice.is_empty]
        if all(level.is_cut for level in drawn):
            raise self._no_conductors(layout)
        if self.tech and not self.typed and (misfit := misfit_warnings(layout, self.tech)):
            if not any(level.is_cut for level in drawn):  # so the conductors found are there by chance
                raise RequestError(misfit[0])
            warnings += misfit
        indices = {level.name: index for index, level in enumerate(self.levels)}
        pairs = ((indices[level.name], indices[other]) for level in self.levels for other in level.joins)
        joins = tuple(sorted({(min(pair), max(pair)) for pair in pairs}))

        texts = LayerCatalog(layout.source, layout._store.layer_keys, layout.layer_names, self.tech)
        labels = _text_levels(texts, (level.labels for level in self.levels))
        pin_labels = _text_levels(texts, (level.pin_labels for level in self.levels))
        for layer, conductor in self.typed_labels:
            index = self._level_meant(conductor, catalog, choices)
            if not (keys := texts.resolve(layer).keys):
                warnings.append(f"{layout.source}: there is no text on layer {layer}, so it names no net.")
            labels |= dict.fromkeys(keys, index)
        others = self._other_datatypes(layout._store.layer_keys, choices, texts, labels)
        inferred = {key: levels[0] for key, levels in others.items() if not levels[1:]}
        unread = {key: levels for key, levels in others.items() if levels[1:]}
        # Generated transistors and memory cells have notes such as S and D on the metal itself, which are no pins.
        drawn_keys = {key for choice in choices for key in choice.operands[0]}
        pin_labels = {key: level for key, level in inferred.items() if key not in drawn_keys} | pin_labels | labels
        resolved = ResolvedStack(self.levels, choices, joins, labels | inferred, (), pin_labels, unread)
        if not self.typed:
            warnings += [f"{layout.source}: {each}" for each in resolved.breaks()]
        return resolved._replace(warnings=tuple(warnings))

    def resolve_for_antennas(self, layout: Layout) -> ResolvedStack:
        """As `resolve`, but markers such as a resistor's do not cut a level, since they do not stop charge."""
        catalog = LayerCatalog(layout.source, layout.layers, layout.layer_names, self.tech)
        levels = tuple(level._replace(layer=level.antenna_layer or level.layer) for level in self.levels)
        choices = [catalog.resolve(level.layer)._replace(key=level.name) for level in levels]
        known = (*self.levels, *(self.tech.levels if self.tech else ()))
        physical = {key for level in known for key in catalog.resolve(level.layer).operands[0]}
        physical |= {each.key for each in catalog.every_layer() if _OPENING.search(each.name or each.key)}
        for index, level in enumerate(self.levels):
            if not (level.antenna_layer or level.is_cut):
                choices[index] = choices[index]._replace(expression=_unmarked(choices[index].expression, physical))
        return self.resolve(layout)._replace(levels=levels, choices=tuple(choices))

    def require_unbroken(self, layout: Layout) -> None:
        """Raise if a layer's name or number looks mistyped. A check must not pass because of that."""
        catalog = LayerCatalog(layout.source, layout.layers, layout.layer_names, self.tech)
        for level in self.levels:
            if not self._from_technology(level) and (
                cause := catalog.misspelling(level.layer)
                or (catalog.resolve(level.layer).is_empty and catalog.absence(level.layer))
            ):
                raise RequestError(f"in the stack, {cause} List only layers that the layout draws.")
        if fault := next((each for each in self.resolve(layout).breaks() if each.is_fault), None):
            raise RequestError(str(fault))

    def _other_datatypes(
        self, keys: Iterable[str], choices: tuple[LayerChoice, ...], texts: LayerCatalog, labels: Mapping[str, int]
    ) -> dict[str, tuple[int, ...]]:
        """The conductors that a text could name by its layer's number, for the layers that no level lists."""
        drawn_on = {
            key: index
            for index, level in enumerate(self.levels)
            if not level.is_cut
            for key in choices[index].operands[0]  # the later operands are markers
        }
        by_number: dict[str, set[int]] = {}
        for key, index in drawn_on.items():
            by_number.setdefault(key.partition("/")[0], set()).add(index)
        of_technology = _text_levels(texts, (level.labels for level in self.tech.levels)) if self.tech else {}
        return {
            key: (drawn_on[key],) if key in drawn_on else tuple(sorted(by_number[number]))
            for key in keys
            if (number := key.partition("/")[0]) in by_number and key not in labels and key not in of_technology
        }

    def _from_technology(self, level: Level) -> bool:
        return self.tech is not None and any(level.name == each.name for each in self.tech.levels)

    def _absences(self, source: str, catalog: LayerCatalog, choices: tuple[LayerChoice, ...]) -> list[str]:
        """Warn of absent layers that the user typed. Most layouts lack the markers in a technology's levels."""
        warnings = []
        for level, choice in zip(self.levels, choices, strict=True):
            if choice.is_empty:
                warnings.append(f"{source}: {catalog.absence(level.layer)} It counts as empty.")
            elif not self._from_technology(level):
                warnings += catalog.choose([level.layer])[1]
        return list(dict.fromkeys(warnings))

    def _level_meant(self, conductor: str, catalog: LayerCatalog, choices: tuple[LayerChoice, ...]) -> int:
        """A level, by its name or by the layer that it is drawn on."""
        names = [level.name for level in self.levels]
        if conductor in names:
            return names.index(conductor)
        if keys := set(catalog.resolve(conductor).keys):
            for index, choice in enumerate(choices):
                if keys <= set(choice.operands[0]):
                    return index
        hint = did_you_mean(conductor, names) or f" It has {listed(names, 30)}."
        raise RequestError(f"--labels names the conductor {conductor}, which is not in the stack.{hint}")

    def _no_conductors(self, layout: Layout) -> RequestError:
        whose = self.tech.name if self.tech and not self.typed else "--stack"
        conductors = [level.name for level in self.levels if not level.is_cut]
        advice = preset_advice(layout) or "Give your own file with --tech, or list the layers with --stack."
        return RequestError(
            f"{layout.source} has none of the conductors of {whose} ({listed(conductors)}). "
            f"Its layers are: {listed(layout.layers, 20) or 'none'}.\n{advice}"
        )


def make_stack(tech: Technology | None, layers: StackLayers = None, labels: Labels = None) -> Stack:
    """The technology's stack; or `layers`, each of which joins the next. `labels` adds to either."""
    typed_labels = _label_pairs(labels)
    if layers is not None:
        return Stack(_chained(_texts(layers, "stack"), tech), tech, True, typed_labels)
    if tech is None:
        raise RequestError(
            "nets need a stack. Give --tech with sky130, ihp-sg13g2, gf180mcu or your own file, "
            "or list the layers from the bottom up, as in --stack 67/20,67/44,68/20."
        )
    if not tech.levels:
        raise RequestError(f"{tech.source} has no [[stack]] tables. Add them, or list the layers with --stack.")
    return Stack(tech.levels, tech, False, typed_labels)


def fitting_preset(layout: Layout) -> Technology | None:
    """The preset that names most of the layout's layers, if that is a third of them and a conductor is drawn."""
    from maskarea.tech.loading import PROCESSES, load_technology

    def has_a_conductor(tech: Technology) -> bool:
        catalog = LayerCatalog(layout.source, layout.layers, {}, tech)
        return any(not catalog.resolve(each.layer).is_empty for each in tech.levels if not each.is_cut)

    candidates = filter(has_a_conductor, map(load_technology, PROCESSES))
    best = max(candidates, key=lambda tech: _known_layers(layout, tech), default=None)
    return best if best and 3 * _known_layers(layout, best) >= len(layout.layers) else None


def preset_advice(layout: Layout) -> str:
    """A sentence that suggests the preset which fits; empty if none does."""
    preset = fitting_preset(layout)
    return f"Its layers fit {preset.name}: try --tech {preset.name}." if preset else ""


def misfit_warnings(layout: Layout, tech: Technology) -> list[str]:
    """Warn if a preset fits far better. Processes share a few layer numbers, so a wrong one may still match."""
    known = _known_layers(layout, tech)
    if 3 * known >= len(layout.layers):
        return []
    if (preset := fitting_preset(layout)) is None or _known_layers(layout, preset) <= 2 * known:
        return []
    if tech.layer_names.keys() <= preset.layer_names.keys():  # a user's short file for the same process
        return []
    share = f"{known} of its {len(layout.layers)} layers"
    return [f"{layout.source}: {tech.name} names only {share}. {preset_advice(layout)}"]


def _unmarked(expression: LayerExpression, physical: set[str]) -> LayerExpression:
    """Without the markers that it subtracts: all but the `physical` layers, such as the poly over a diffusion."""

    def of_node(node: LayerExpression, *children: LayerExpression) -> LayerExpression:
        if node.operator != Operator.NOT:
            return Expression(node.operator, children, node.length)
        whole, removed = children[0], node.children[1]
        if not (kept := tuple(key for keys in removed.operands for key in keys if key in physical)):
            return whole
        return whole.joined(Operator.NOT, Expression.of(kept) if removed.is_leaf else removed)

    return expression.evaluate(Expression.of, of_node)


def _text_levels(texts: LayerCatalog, layers_by_level: Iterable[tuple[str, ...]]) -> dict[str, int]:
    by_level = enumerate(layers_by_level)
    return {key: level for level, layers in by_level for layer in layers for key in texts.resolve(layer).keys}


def _known_layers(layout: Layout, tech: Technology) -> int:
    return sum(key in tech.layer_names or key in tech.layers for key in layout.layers)


def _chained(names: list[str], tech: Technology | None) -> tuple[Level, ...]:
    """Levels that each join the next. A technology's level keeps its meaning; of other names, every second is a cut."""
    known = {level.name: level for level in tech.levels} if tech else {}
    levels = []
    for index, name in enumerate(names):
        if name in names[:index]:
            raise RequestError(f"--stack has {name} twice. List each layer once, from the bottom up.")
        level = known.get(name) or Level(name, name, is_cut=index % 2 == 1 and index + 1 < len(names))
        levels.append(level._replace(joins=tuple(names[index + 1 : index + 2])))
    return tuple(levels)


def _label_pairs(labels: Labels) -> tuple[tuple[str, str], ...]:
    if not labels:
        return ()
    if isinstance(labels, Mapping):
        labels = [f"{spelt_layer(layer)}={spelt_layer(conductor)}" for layer, conductor in labels.items()]
    pairs = []
    for text in _texts(labels, "labels"):
        layer, _, conductor = (part.strip() for part in text.partition("="))
        if not layer or not conductor:
            raise RequestError(f"--labels takes a text layer and its conductor, such as 71/5=71/20, not {text!r}.")
        pairs.append((layer, conductor))
    return tuple(pairs)


def _texts(value: str | Iterable[LayerSpec], what: str) -> list[str]:
    given = split_list(value) if isinstance(value, str) else value if isinstance(value, Iterable) else []
    items = list(map(spelt_layer, given))
    if not items or not all(isinstance(item, str) and item.strip() for item in items):
        raise RequestError(f"--{what} must list layers such as 68/20, with none left blank, not {value!r}.")
    return [item.strip() for item in items]

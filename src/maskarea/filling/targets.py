"""Chooses the layers to fill, and finds the density rules that each has to meet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.suggest import did_you_mean, listed
from maskarea.tech.expression import NUMBERED, parse
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.technology import DensityRule, FillLayer, Technology


class FillTarget(NamedTuple):
    key: str  # the layer as typed, or else its name
    layer: FillLayer
    tag: tuple[int, int]  # the layer and datatype to write on
    rules: tuple[DensityRule, ...]  # those that count shapes on `tag`; any for the whole boundary come first

    @property
    def layer_key(self) -> str:
        return f"{self.tag[0]}/{self.tag[1]}"


def fill_targets(tech: Technology | None, asked: Sequence[str]) -> list[FillTarget]:
    """Those asked for, or else all that have a lower limit."""
    if tech is None:
        raise RequestError("fill needs the process's sizes and limits. Give --tech with a preset or your own file.")
    if not tech.fill:
        raise RequestError(
            f"{tech.source} has no [fill] tables, so it does not say which shapes to add. "
            'See "Describing fill" in the manual.'
        )
    targets = [_target(tech, layer) for layer in tech.fill]
    # An extension's own table for a layer holds, whatever it is called.
    sources = {target.tag: target.layer.source for target in targets}
    targets = [target for target in targets if target.layer.source == sources[target.tag]]
    if len({target.tag for target in targets}) < len(targets):
        raise RequestError(f"{tech.source}: two [fill] tables write on one layer. Give each its own fill layer.")
    if asked:
        chosen = {target.layer.name: target for target in (_meant(tech, targets, text) for text in asked)}
        targets = list(chosen.values())
    limited = [target for target in targets if any(rule.min for rule in target.rules)]
    if not limited or (asked and limited != targets):
        layer = next(target.layer for target in targets if target not in limited)
        raise RequestError(
            f"{tech.source}: no density rule with a min counts {layer.fill}, so {layer.name} needs no fill. "
            f'Add a rule with layer = "{layer.layer} + {layer.fill}".'
        )
    return limited


def _target(tech: Technology, layer: FillLayer) -> FillTarget:
    if (tag := _first_tag(tech, layer.fill)) is None:
        raise RequestError(f'{tech.source}: the fill of {layer.name} must start with one layer, such as "8/22".')
    alone = LayerCatalog(tech.source, [f"{tag[0]}/{tag[1]}"], {}, tech)
    rules = [rule for rule in tech.density_rules if not alone.resolve(rule.layer).is_empty]
    return FillTarget(layer.name, layer, tag, tuple(sorted(rules, key=lambda rule: rule.window is not None)))


def _first_tag(tech: Technology, expression: str) -> tuple[int, int] | None:
    """The numbers of the first layer in an expression, once its names are written out."""
    while expression in tech.layers or (expression := parse(expression).operands[0].text) in tech.layers:
        expression = tech.layers[expression]
    match = NUMBERED.fullmatch(expression)
    return (int(match[1]), int(match[2])) if match and match[2] not in (None, "*") else None


def _meant(tech: Technology, targets: Sequence[FillTarget], text: str) -> FillTarget:
    """A layer goes by its table's name, or by any name or number of its metal or its fill."""
    names = [target.layer.name for target in targets]
    if text in names:
        return targets[names.index(text)]
    if text in tech.layers or NUMBERED.fullmatch(text):
        for target in targets:
            if (tag := _first_tag(tech, text)) and tag in (target.tag, _first_tag(tech, target.layer.layer)):
                return target._replace(key=text)
    hint = did_you_mean(text, names) or f" It describes fill for {listed(names, 30)}."
    raise RequestError(f"{tech.name} has no fill for {text}.{hint}")

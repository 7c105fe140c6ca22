"""The picture of each command: its scenes in order, with their titles."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from maskarea.analysis.area import AreaResult, LayerArea
from maskarea.analysis.cells import CellsResult
from maskarea.analysis.components import ComponentsResult, LayerComponents
from maskarea.analysis.density import DensityResult, LayerDensity
from maskarea.analysis.diff import DiffResult, LayerDiff
from maskarea.analysis.trace import TraceResult
from maskarea.base.names import layer_label
from maskarea.base.numbers import Microns, counted, percent, range_text, share_beside
from maskarea.base.suggest import listed
from maskarea.comparison.results import LvsResult
from maskarea.comparison.wording import kind_of, place_of, subject, summary
from maskarea.connectivity.nets.results import NetsResult
from maskarea.filling.results import FillResult
from maskarea.formats.writers.files import replacing, suffix_of
from maskarea.report.pictures.panels import notice, save, styled
from maskarea.report.pictures.plot import scenes_figure
from maskarea.report.pictures.treemap import cells_figure
from maskarea.report.tables.trace import verdict
from maskarea.request.result import Result
from maskarea.request.scene import Scene, SceneMark

_MOST_RINGS = 200
_RINGS_ACROSS = 20  # places that are closer than this share of the cell get one ring

Titled = tuple[Figure, str]  # a figure, and the words after the cell's name in its title


def write_picture(path: str, results: Sequence[Result]) -> None:
    """The results are of one command, and were computed with `drawing`."""
    where = results[0].top if len(results) == 1 else f"{len(results):,} cells"
    with styled(), replacing(path) as draft:
        figure, title = _FIGURES[type(results[0])](path, results)
        save(figure, ": ".join(filter(None, (where, title))), draft, suffix_of(path)[1:])


def _layers(path: str, results: Sequence[AreaResult | ComponentsResult | DensityResult | DiffResult]) -> Titled:
    scenes = []
    for result in results:
        for key, layer in result.layers.items():
            label = (f"{result.top}: " if results[1:] else "") + layer_label(key, layer.name)
            scenes += [scene._replace(label=label, caption=_caption(layer, scene)) for scene in layer._scenes]
    if not scenes:
        return notice("No differences" if isinstance(results[0], DiffResult) else "No layer covers any area"), ""
    return scenes_figure(path, scenes), ""


def _caption(layer: LayerArea | LayerComponents | LayerDensity | LayerDiff, scene: Scene) -> str:
    if isinstance(layer, LayerArea):
        return f"{_area(layer.area_um2)}, {percent(layer.share)}"
    if isinstance(layer, LayerComponents):
        return counted(layer.components, "piece")
    if isinstance(layer, LayerDiff):
        return f"+{_area(layer.added_um2)}, −{_area(layer.removed_um2)}"
    misses = f", {len(scene.misses):,} of {layer.window_count:,} windows miss"
    return _density(layer.density, layer.limits) + ("" if layer.window_limits == (None, None) else misses)


def _area(um2: float) -> str:
    return f"{um2:,.0f} µm²" if um2 >= 1000 else f"{um2:.4g} µm²"


def _density(density: float, limits: tuple[float | None, float | None]) -> str:
    return share_beside(density, *limits) + (f" ({text})" if (text := range_text(*limits)) else "")


def _fill(path: str, results: Sequence[FillResult]) -> Titled:
    scenes = []
    for key, layer in results[0].layers.items():
        densities = {"before": layer.density_before, "after": layer.density}
        for (when, density), scene in zip(densities.items(), layer._scenes, strict=True):
            misses = f", {len(scene.misses):,} windows miss" if scene.misses else ""
            scenes.append(scene._replace(label=f"{key} {when}", caption=_density(density, layer.limits) + misses))
    return scenes_figure(path, scenes, in_pairs=True), ""


def _net(path: str, results: Sequence[NetsResult]) -> Titled:
    """A panel for each cell that has the net. A conductor has the same colour in all."""
    drawn = [(result, scene) for result in results for scene in result._scenes]
    conductors = list(dict.fromkeys(name for result, _ in drawn for name in result.conductors))[::-1]
    scenes = []
    for result, scene in drawn:
        levels = []
        for level in scene.shapes:
            if level.name in conductors:
                area = sum(net.areas_dbu2.get(level.name, 0) for net in result.nets) * result.dbu_um**2
                levels.append(level._replace(name=f"{level.name}: {_area(area)}", number=conductors.index(level.name)))
            else:
                cuts = counted(len(level.geometry.drawing.flatten().piece_areas), "cut")
                levels.append(level._replace(role="cut", name=f"{level.name}: {cuts}"))
        caption = f"In {counted(len(result.nets), 'piece')}"
        scenes.append(scene._replace(shapes=levels, label=result.top if drawn[1:] else "", caption=caption))
    labels = dict.fromkeys(label for result in results for net in result.nets for label in net.labels)
    return scenes_figure(path, scenes), listed(list(labels))


def _trace(path: str, results: Sequence[TraceResult]) -> Titled:
    [result] = results
    whole, *close_ups = result._scenes
    middles = {number: np.mean(scene.marks[0].points, axis=0).tolist() for number, scene in enumerate(close_ups, 1)}
    chain = f"a chain of {counted(len(result.path), 'shape')}" if result.path else "no chain"
    scenes = [_overview(whole, middles, chain)]
    for scene, (label, caption) in zip(close_ups, _blamed(result), strict=False):
        scenes.append(scene._replace(label=f"{len(scenes)}: {label}", caption=caption))
    return scenes_figure(path, scenes), verdict(result)


def _blamed(result: TraceResult) -> Iterator[tuple[str, str]]:
    """The label and the caption of each gap or suspect."""
    microns = Microns(result.dbu_um)
    for gap in result.closest:
        [distance] = microns.lengths([gap.distance_dbu])
        yield " to ".join(shape.name or shape.layer for shape in gap.shapes), f"a gap of {distance} µm"
    for shape in result.cell_suspects or result.inner_cut or result.suspects:
        yield f"{shape.name or shape.layer}, drawn in {shape.cell}", microns.box(shape.bbox)


def _lvs(path: str, results: Sequence[LvsResult]) -> Titled:
    [result] = results
    if not result._scenes:
        return notice(summary(result)), ""
    middles, close_ups = {}, []
    for number, finding in enumerate(result.findings, 1):
        layer, box = place_of(finding)
        if box and number <= _MOST_RINGS:
            middles[number] = (box[0] + box[2]) * result.dbu_um / 2, (box[1] + box[3]) * result.dbu_um / 2
        caption = kind_of(finding) + (f", on {layer}" if layer else "")
        close_ups += [each._replace(label=f"{number}: {subject(finding)}", caption=caption) for each in finding._scenes]
    whole = _overview(result._scenes[0], middles, "numbered as in the report" if middles else "")
    return scenes_figure(path, [whole, *close_ups]), summary(result)


def _overview(whole: Scene, places: Mapping[int, Sequence[float]], caption: str) -> Scene:
    """The whole cell, with a numbered ring around each place."""
    left, bottom, right, top = whole.frame
    reach = max(right - left, top - bottom) / _RINGS_ACROSS
    rings: dict[tuple[float, float], list[str]] = {}
    for number, (x, y) in places.items():
        near = [place for place in rings if max(abs(place[0] - x), abs(place[1] - y)) < reach]
        rings.setdefault(near[0] if near else (x, y), []).append(str(number))
    marks = [SceneMark("ring", [at], ", ".join(each[:4]) + "…" * (len(each) > 4)) for at, each in rings.items()]
    return whole._replace(marks=[*whole.marks, *marks], label="The whole cell", caption=caption)


_FIGURES: dict[type[Result], Callable[[str, Any], Titled]] = {
    **dict.fromkeys((AreaResult, ComponentsResult, DensityResult, DiffResult), _layers),
    CellsResult: lambda _, results: (cells_figure(results[0]), ""),
    FillResult: _fill,
    LvsResult: _lvs,
    NetsResult: _net,
    TraceResult: _trace,
}

"""The connected pieces of a layer, as shapely geometries."""

import warnings

import shapely

from maskarea.analysis.components import components_of_cells
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.base.layer_keys import LayerSpec, spelt_layer
from maskarea.base.units import Real, Units
from maskarea.request import outlines
from maskarea.request.geometry import check_size
from maskarea.request.request import LayoutSource, Region, Scope, as_layout
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress


def polygons(
    layout: LayoutSource,
    layer: LayerSpec,
    *,
    cell: str | None = None,
    region: Region = None,
    contact: Contact = "corner",
    min_area: Real | None = None,
    max_area: Real | None = None,
    tech: Tech = None,
    threads: int | None = None,
    progress: Progress = None,
) -> list[shapely.Polygon | shapely.MultiPolygon]:
    """Merge a layer into one shapely geometry for each connected piece, in µm, by descending area, then by box.

    A piece whose parts touch only in points is a MultiPolygon. Under `contact="edge"`, every piece is a Polygon.
    What `components` would list under `warnings` is issued through the `warnings` module.

    Args:
        layer: A layer or an expression, such as `"68/20"` or `"65/20 & 66/20"`.
        layout, cell, region, contact, min_area, max_area, tech, threads, progress: As for `components`.
    """
    if not isinstance(layer := spelt_layer(layer), str):
        raise RequestError(f"layer must be one string such as '68/20', not {layer!r}.")
    source, scope = as_layout(layout, threads), Scope(layer, region, threads, progress, tech)
    [result] = components_of_cells(
        source, [cell], scope, contact=contact, min_area=min_area, max_area=max_area, drawing=True
    )
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    geometry = result.layers[layer]._scenes[0].shapes[0].geometry
    check_size([geometry], outlines.MOST_MERGED, f"{source.source}: merging the pieces")
    return list(shapely.transform(outlines.merged_pieces(geometry), Units(geometry.grid, geometry.grid).microns))

"""Layers as other packages write them: `(1, 0)`, a KLayout LayerInfo or a gdsfactory layer. Ours is "1/0"."""

from __future__ import annotations

from numbers import Integral
from typing import Any, Protocol, TypeVar

Value = TypeVar("Value")


class HasLayerNumbers(Protocol):
    @property
    def layer(self) -> int: ...
    @property
    def datatype(self) -> int: ...


LayerSpec = str | tuple[int, int] | HasLayerNumbers


def spelt_layer(layer: Any) -> Any:
    """The text for a layer that is given by its numbers. Anything else is returned as it is."""
    pair = layer
    if not isinstance(layer, str | tuple | list) and hasattr(layer, "datatype"):
        pair = getattr(layer, "layer", None), layer.datatype
    is_pair = isinstance(pair, tuple | list) and len(pair) == 2
    if is_pair and all(isinstance(each, Integral) and not isinstance(each, bool) and int(each) >= 0 for each in pair):
        return f"{int(pair[0])}/{int(pair[1])}"
    return layer


class ByLayer(dict[str, Value]):
    """A dict with keys such as "1/0", which also answers to `(1, 0)`."""

    def __getitem__(self, layer: LayerSpec) -> Value:
        return super().__getitem__(spelt_layer(layer))

    def __contains__(self, layer: object) -> bool:
        return super().__contains__(spelt_layer(layer))

    def get(self, layer: LayerSpec, default: Any = None) -> Any:
        return super().get(spelt_layer(layer), default)

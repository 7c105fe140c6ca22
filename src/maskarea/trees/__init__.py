"""Dynamic structures over segments and boxes. They know nothing of layouts."""

from maskarea.trees._measure import MeasureTree
from maskarea.trees._stabbing import StabbingTree

__all__ = ["MeasureTree", "StabbingTree"]

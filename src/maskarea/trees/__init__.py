"""Dynamic structures over segments of a line. They know nothing of layouts."""

from maskarea.trees._measure import MeasureTree
from maskarea.trees._stabbing import StabbingTree

__all__ = ["MeasureTree", "StabbingTree"]

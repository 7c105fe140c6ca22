"""The rule for when two shapes are one piece: if they share any point, or only if they share an edge."""

from typing import Literal

Contact = Literal["corner", "edge"]

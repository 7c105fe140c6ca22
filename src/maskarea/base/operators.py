"""The vocabulary that every sweep shares."""

from enum import IntEnum
from typing import Literal

Contact = Literal["corner", "edge"]


class Operator(IntEnum):
    """A step of a postfix program. The codes are negative, because the other steps are operand indices."""

    OR = -1
    NOT = -2  # the first and not the second
    AND = -3
    XOR = -4

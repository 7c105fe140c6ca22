"""How much rounding is allowed for. Axis-parallel geometry is exact and needs none."""

from fractions import Fraction

VERTEX_NOISE = 1e-6  # in grid units: a computed vertex this close to a line or a grid point lies on it
RATIO_NOISE = 1e-12  # an antenna ratio that differs from its limit by this share is equal to it


def area_noise(area: Fraction | int, exact: bool) -> Fraction | int:
    """The 1e-9 rule: with slanted edges, an area this close to a limit counts as on the limit."""
    if exact:
        return 0
    return area // 10**9 if isinstance(area, int) else area / 10**9

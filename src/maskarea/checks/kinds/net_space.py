"""`net-space`: no gap between two nets on a layer is shorter than this, in µm. Gaps within a net are left to `space`.

Markers that touch are one fault of `space`, so a gap within a net could hide one between nets. That rule therefore
only tells whether any gap is short. If so, the pieces are compared pair by pair.
"""

from __future__ import annotations

from fractions import Fraction

from maskarea.base.errors import RequestError
from maskarea.base.numbers import counted
from maskarea.base.suggest import did_you_mean
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.edge_rule import limit_microns, microns, shortfall
from maskarea.checks.findings import Finding
from maskarea.checks.kinds.space import SpaceCheck
from maskarea.checks.rule import Found, Judge
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.tech.labels import Label

_NOISE = 1e-6  # of a distance, in units of the grid


class NetSpaceCheck(SpaceCheck):
    KEYS = ("layer", "level", "min")

    def read(self, table: Table) -> None:
        super().read(table)
        self.level = table.text("level") or self.layer

    def start(self, cell_check: CellCheck) -> Judge:
        any_gap = super().start(cell_check)
        names = [level.name for level in cell_check.extractor.setup.stack.levels]
        if self.level not in names:
            raise RequestError(f"the stack has no level {self.level}.{did_you_mean(self.level, names)} Give level.")

        def judge(wanted: int) -> Found:
            findings = self._between_nets(cell_check, names.index(self.level)) if any_gap(1).total else []
            places = counted(len(findings), "place") if findings else "nowhere"
            return Found(f"{places} with two nets {self.demand()}", len(findings), findings[:wanted])

        return judge

    def _between_nets(self, cell_check: CellCheck, level: int) -> list[Finding]:
        """One for each pair of pieces, the closest first."""
        import shapely

        from maskarea.checks.probes import shapes_of
        from maskarea.connectivity.cells.wanted import Wanted

        request = cell_check.request
        [summary] = request.run([MaskJob(cell_check.mask(self.layer), Wants(contact="edge", drawing=True))])
        pieces = shapes_of(cell_check, summary)
        near = shapely.STRtree(pieces).query(pieces, "dwithin", float(self.limit / request.grid) - _NOISE)
        pairs = near[:, near[0] < near[1]].T.tolist()
        probed = sorted({piece for pair in pairs for piece in pair})
        inside = shapely.get_coordinates(shapely.point_on_surface(pieces[probed]))
        points = [Label("", level, round(x), round(y)) for x, y in inside * float(request.grid / cell_check.cell.dbu)]
        net_at = cell_check.extractor.ask(Wanted(points=tuple(points)), {})().net_at
        nets = {piece: net for piece, point in zip(probed, points, strict=True) if (net := net_at(point)) >= 0}
        # A piece whose net is not found counts as a net of its own.
        gaps = [shapely.shortest_line(pieces[a], pieces[b]) for a, b in pairs if nets.get(a, -1) != nets.get(b, -2)]
        gaps.sort(key=lambda gap: (gap.length, gap.bounds))
        return [self._gap_finding(cell_check, Fraction(gap.length) * request.grid, gap.bounds) for gap in gaps]

    def _gap_finding(self, cell_check: CellCheck, distance: Fraction, bounds: tuple[float, ...]) -> Finding:
        return Finding(
            message=f"Two nets on {self.level} are {microns(distance)} apart, under the minimum of "
            f"{limit_microns(self.limit)}: widen the gap by {shortfall(self.limit, distance)}.",
            layer=self.layer,
            bbox=cell_check.units.bbox([round(2 * side) / 2 for side in bounds]),
            value=float(distance),
            limit=float(self.limit),
        )

"""Brings a `Measure` into the form that a leaf reads."""

from maskarea.base.edge_layers import is_edges
from maskarea.spacing.measures import cover_of, outline_and_choices

cdef enum:
    # Sets of an `EdgeChoice`'s covers.
    ANY_COVER = 0b1111
    IN_OR_ON = 0b1110
    ON_OUTLINE = 0b0110


cdef EdgeChoice compiled_choice(object node, list planes) except *:
    cdef EdgeChoice choice = EdgeChoice(BY_COVER, NO_PLANE, 0, 0, 0, False)
    argument = node.argument
    if argument is None:
        choice.plane = planes.index(cover_of(node))
        choice.covers = (ON_OUTLINE if is_edges(node.children[1]) else IN_OR_ON) ^ (ANY_COVER * (node.operator == NOT))
    elif not is_edges(node.children[0]):
        choice.kind, choice.least, choice.most = AS_LINE_END, 2 * argument.length, 2 * argument.width
    else:
        choice.kind, unit = (BY_LENGTH, 2) if argument.measured == "length" else (BY_ANGLE, 1)
        choice.least, choice.opposite = unit * argument.least, argument.opposite
        choice.most = INFINITY if argument.most is None else unit * argument.most
    return choice


cdef int compile_measure(object measure, list planes, CompiledMeasure* out) except -1:
    cdef int which
    for which, layer in enumerate((measure.first, measure.second or measure.first)):
        whole, choices = outline_and_choices(layer)
        out.planes[which] = planes.index(whole)
        for node in choices:
            out.choices[which].push_back(compiled_choice(node, planes))
    out.gap.limit, out.gap.slack = int(2 * measure.limit), 2 * measure.slack
    out.gap.run = -1 if measure.run is None else int(2 * measure.run)
    out.gap.cosine = cos(float(measure.angle_limit) * DEGREE)
    out.gap.inverted[0], out.gap.inverted[1] = measure.inverted
    out.gap.within_one, out.gap.exposed_only = measure.second is None, measure.exposed_only
    out.gap.projected = measure.metric == "projection" or measure.run is not None
    out.gap.square, out.gap.may_abut = measure.metric == "square", measure.may_abut
    out.gap.has_loose_ends = measure.exposed_only or has_choices(out)
    out.overlap, out.grid = measure.overlap or 0, int(2 * measure.grid)
    out.caps = EndCaps(int(2 * measure.end_cap), int(2 * measure.end_cap_beside), measure.whole_sides)
    out.bend = -1 if measure.bend is None else measure.bend
    out.greatest, out.marks_edges = measure.greatest, measure.marks is not None
    out.inward, out.outward = [int(2 * length) for length in measure.marks or (0, 0)]
    out.angle_step, out.sharpest = measure.angle_step, measure.sharpest
    out.scope = NO_PLANE if measure.scope is None else planes.index(measure.scope)
    out.scope_operator = measure.scope_operator
    return 0


cdef Coord reach_of(const CompiledMeasure* measure) noexcept:
    """How far from a marker lies what decides on it. A slanted one is drawn out along its edges."""
    cdef Coord reach = max(2 * measure.gap.limit + max(measure.gap.run, 0), (END_CAP_REACH + 1) * measure.caps.length)
    return reach + 2 * max(measure.inward, measure.outward)

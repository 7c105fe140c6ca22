"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

include "parts.pxi"
include "graph.pxi"
include "closest.pxi"
include "overlaps.pxi"
include "flow.pxi"
include "network.pxi"

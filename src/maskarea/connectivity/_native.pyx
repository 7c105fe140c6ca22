"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

include "graph.pxi"
include "graph_leaf.pxi"
include "graph_solver.pxi"
include "antenna_solver.pxi"
include "net_solver.pxi"

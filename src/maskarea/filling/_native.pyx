"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

include "sites.pxi"
include "grouping.pxi"
include "levelling.pxi"

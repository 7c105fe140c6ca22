"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

include "events.pxi"
include "boolean.pxi"
include "area.pxi"
include "components.pxi"
include "pairs.pxi"
include "clipping.pxi"
include "strips.pxi"

"""The engines that this processor can run."""

import pytest

from maskarea.sweep.boxes._native import HAS_SKYLINE

ENGINES = ("trees", "skyline") if HAS_SKYLINE else ("trees",)
needs_skyline = pytest.mark.skipif(not HAS_SKYLINE, reason="the skyline needs AVX2")

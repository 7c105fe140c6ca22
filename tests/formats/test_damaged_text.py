"""A short, seeded run of what `make fuzz` does to SPICE and LEF."""

import random

import pytest
from support.text_damage import TEXT_READERS, is_damaged_text_read


@pytest.mark.parametrize("target", TEXT_READERS)
def test_damaged_text_is_read_or_refused_with_a_message(tmp_path, target):
    rng = random.Random(1)
    assert 10 < sum(is_damaged_text_read(target, tmp_path / "input", rng) for _ in range(150)) < 140

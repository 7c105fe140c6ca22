"""JSON of long lists, which takes a quicker way."""

import io
import json
from dataclasses import dataclass

import pytest

from maskarea.report.machine import write_json


@dataclass
class Row:
    bbox: tuple
    value: object


@dataclass
class Table:
    rows: tuple


@pytest.mark.parametrize("last", [2**70, 0.25, None, "}, {"])
def test_each_record_keeps_its_values_and_a_line(last):
    values = [*range(2000), last]
    text = io.StringIO()
    write_json([Table(tuple(Row((0, 0.5), value) for value in values))], by_cell=False, file=text)
    expected = [{"bbox": [0, 0.5], "value": value} for value in values]
    assert json.loads(text.getvalue())["rows"] == expected
    assert [json.loads(line.rstrip(",")) for line in text.getvalue().splitlines()[3:-2]] == expected

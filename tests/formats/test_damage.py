"""A damaged file gives a result or our own error, and a cut binary file never gives a result."""

import contextlib
import io
import random

import pytest
from support.damage import damaged, is_read, samples
from support.streams import read_bytes

import maskarea
from maskarea.layout import limits

BINARY = samples("*.gds", "*.oas", "*.gz")
TEXT = samples("csv/*.csv", "csv/*.txt", "csv/*.gz")


@pytest.mark.parametrize("name", sorted(BINARY.keys() - {"padded.gds"}))
def test_binary_file_cut_at_any_byte_is_refused(name):
    data = BINARY[name]
    assert [size for size in range(len(data)) if is_read(data[:size])] == []


def test_cut_in_the_padding_after_endlib_loses_nothing():
    data = BINARY["padded.gds"]
    end = data.rindex(b"\x00\x04\x04\x00") + 4
    assert [size for size in range(len(data)) if is_read(data[:size])] == list(range(end, len(data)))


@pytest.mark.parametrize("name", sorted(TEXT))
def test_text_file_cut_at_any_byte(name):
    outcomes = [is_read(TEXT[name][:size]) for size in range(len(TEXT[name]))]
    assert not outcomes[0]
    assert not (name.endswith(".gz") and any(outcomes[2:]))


@pytest.mark.parametrize("files", [BINARY, TEXT], ids=["binary", "text"])
def test_changed_bytes(files, monkeypatch):
    monkeypatch.setattr(limits, "VARIANTS", 2000)
    monkeypatch.setattr(limits, "LABELS", 2000)
    generator = random.Random(4)
    outcomes = {is_read(damaged(data, generator)) for data in files.values() for _ in range(100)}
    assert outcomes == {True, False}


def test_changed_bytes_are_measured_or_refused():
    generator = random.Random(5)
    measured = 0
    for name in ("overlap.gds", "path_bends.gds", "poly_keyhole.gds", "sref_nested.gds", "modal_square.oas"):
        for _ in range(100):
            with contextlib.suppress(maskarea.MaskareaError):
                result = maskarea.area(read_bytes(damaged(BINARY[name], generator)))
                assert all(layer.area_dbu2 > 0 for layer in result.layers.values())
                measured += 1
    assert measured > 20


def test_stream_that_gives_a_few_bytes_at_a_time():
    class Trickle(io.BytesIO):
        def read(self, size=-1):
            return super().read(min(size, 7))

    for name in ("path_bends.gds", "compressed.gds.gz", "repetitions.oas"):
        assert (
            maskarea.area(maskarea.read(Trickle(BINARY[name]))).layers == maskarea.area(read_bytes(BINARY[name])).layers
        )

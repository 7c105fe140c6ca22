from hypothesis import given, settings
from hypothesis import strategies as st

from maskarea.base.names import meant, portable, printable

PARTS = [b"\\", b"x", b"e9", b"5c", b"\xe9", b"\xc3", b"\xa9", b"\x1b", b"\n", b"\xc2\x9b", b"\xe2\x80\xae", b"a"]
NAMES = st.lists(st.sampled_from(PARTS)).map(lambda parts: b"".join(parts).decode("utf-8", "surrogateescape"))


@settings(derandomize=True, max_examples=500, deadline=None, database=None)
@given(NAMES)
def test_a_spelling_is_safe_and_leads_back_to_its_name(name):
    assert printable(name).isprintable()
    assert portable(name).encode().decode() == portable(name)
    for spelling in (portable(name), printable(name)):
        assert meant(spelling, {name, spelling}) == name


def test_ordinary_names_are_unchanged():
    for name in ("TOP", "µ_cell", "a\\[0\\]", "[bold]x"):
        assert printable(name) == name

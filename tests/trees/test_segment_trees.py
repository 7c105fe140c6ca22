"""The measure tree and the stabbing tree against brute force, with every node's fields and balance audited."""

import random

import pytest

from maskarea import MaskareaError, MeasureTree, StabbingTree

WIDTH, LEAST_FILL = 32, 8
HOLDS = {
    "both": lambda low, x, high: low <= x <= high,
    "left": lambda low, x, high: low <= x < high,
    "right": lambda low, x, high: low < x <= high,
    "neither": lambda low, x, high: low < x < high,
}


def union_length(segments):
    total, reach = 0, None
    for low, high in sorted(segments):
        start = low if reach is None else max(low, reach)
        total += max(0, high - start)
        reach = max(start, high)
    return total


def audit(node, field, is_root=True):
    """Check a subtree against the definitions. Return its entries and its height."""
    entries, height = node["entries"], 0
    assert len(entries) <= WIDTH
    assert len(entries) >= (2 * bool(node["children"]) if is_root else LEAST_FILL)
    if node["children"]:
        below, heights = zip(*(audit(child, field, False) for child in node["children"]), strict=True)
        assert len(set(heights)) == 1
        assert entries == [each[0] for each in below]
        entries, height = [entry for each in below for entry in each], heights[0] + 1
    assert entries == sorted(entries)
    if is_root and not height:  # it holds only left endpoints, and is read directly
        assert all(end < partner for end, partner in entries)
        return sorted(entries + [(partner, end) for end, partner in entries]), height
    if field == "counts":
        starts = sum(end < partner for end, partner in entries)
        assert node["counts"] == {"starts": starts, "ends": len(entries) - starts}
    else:
        least, greatest = entries[0][0], entries[-1][0]
        inside = [(max(min(entry), least), min(max(entry), greatest)) for entry in entries]
        reach = {"leftmin": min(map(min, entries)), "rightmax": max(map(max, entries))}
        assert node["cover"] == {"max": greatest, "sub": union_length(inside), **reach}
    return entries, height


def random_updates(tree, rng, peak, span, longest):
    """Grow to about `peak` segments and shrink to none. Yield the live ones after each update."""
    live = []
    for step in range(10 * peak):
        if live and rng.random() < (0.25 if step < 2 * peak else 0.75):
            tree.delete(*live.pop(rng.randrange(len(live))))
        elif live or step < 2 * peak:
            low = rng.randrange(-span, span)
            live.append((low, low + rng.randint(1, longest)))
            tree.insert(*live[-1])
        else:
            return
        yield live


SIZES = [(6, 3, 3), (40, 4, 3), (60, 400, 12), (200, 3000, 40), (700, 50_000, 150), (700, 5, 4)]


@pytest.mark.parametrize(("peak", "span", "longest"), SIZES)
def test_measure_and_fields_follow_random_updates(peak, span, longest):
    tree, heights = MeasureTree(), set()
    for step, live in enumerate(random_updates(tree, random.Random(peak + span), peak, span, longest)):
        assert (tree.measure, len(tree)) == (union_length(live), len(live))
        if step % (1 + peak // 20) == 0:
            entries, height = audit(tree._nodes(), "cover")
            assert entries == sorted(live + [(high, low) for low, high in live])
            heights.add(height)
    assert max(heights) == (2 if peak >= 700 else 1 if peak >= 40 else 0)


@pytest.mark.parametrize(("peak", "span", "longest"), SIZES)
def test_stabbing_numbers_and_fields_follow_random_updates(peak, span, longest):
    tree, rng = StabbingTree(), random.Random(peak * span)
    for step, live in enumerate(random_updates(tree, rng, peak, span, longest)):
        x = rng.choice(rng.choice(live)) + rng.choice((0, 0, 1)) if live else 0
        closed = rng.choice(list(HOLDS))
        assert tree.stab(x, closed=closed) == sum(HOLDS[closed](low, x, high) for low, high in live)
        assert tree.overlaps(x, x + 2) == sum(low < x + 2 and x < high for low, high in live)
        if step % (1 + peak // 20) == 0:
            audit(tree._nodes(), "counts")


@pytest.mark.parametrize("ascending", [True, False])
def test_sorted_updates_keep_the_balance(ascending):
    segments = sorted(((3 * step, 3 * step + 2) for step in range(3000)), reverse=not ascending)
    tree = MeasureTree(segments)
    assert audit(tree._nodes(), "cover")[1] == 2
    for segment in segments[:2900]:
        tree.delete(*segment)
    assert audit(tree._nodes(), "cover")[1] == 1
    assert tree.measure == 200


@pytest.mark.parametrize(
    ("segments", "measure"),
    [
        ([(0, 4), (1, 2), (3, 5)], 5),
        ([(0, 2), (1, 5), (3, 6), (4, 7)], 7),
        ([(0, 2), (1, 4), (3, 5)], 5),
        ([(0, 2), (1, 4), (3, 6), (5, 7)], 7),
        ([(0, 1), (2, 4), (3, 6), (5, 7)], 6),
    ],
)
def test_arrangements_that_the_papers_formulas_undercount(segments, measure):
    # Padding moves the border between two leaves through the arrangement.
    for padding in range(40):
        before = [(-3 * step - 3, -3 * step - 2) for step in range(padding)]
        after = [(3 * step + 10, 3 * step + 11) for step in range(40 - padding)]
        assert MeasureTree(before + segments + after).measure == measure + 40


def test_a_single_segment_is_stabbed_in_its_middle():
    assert StabbingTree([(0, 2)]).stab(1) == 1


def test_a_shared_endpoint_is_not_the_middle_of_one_segment():
    assert [StabbingTree([(0, 1), (1, 2)]).stab(1, closed=closed) for closed in HOLDS] == [2, 1, 1, 0]


def test_a_shorter_segment_from_one_point_is_recalled():
    tree = MeasureTree([(0, 5), (0, 9)])
    tree.delete(0, 9)
    assert tree.measure == 5


@pytest.mark.parametrize("kind", [MeasureTree, StabbingTree])
def test_deleting_an_absent_segment_between_present_endpoints_changes_nothing(kind):
    tree = kind([(0, 2), (1, 3)])
    before = tree._nodes()
    with pytest.raises(MaskareaError, match=r"\[0, 3\] is not in the tree"):
        tree.delete(0, 3)
    assert (tree._nodes(), len(tree)) == (before, 2)
    assert [ends in tree for ends in [(0, 2), (2, 0), (0, 3)]] == [True, False, False]


@pytest.mark.parametrize(
    ("low", "high", "cause"), [(1, 1, "no length"), (2, 1, "no length"), (0, 1.5, "integers"), (0, 2**62, "range")]
)
def test_a_faulty_segment_is_refused(low, high, cause):
    with pytest.raises(MaskareaError, match=cause):
        MeasureTree().insert(low, high)


def test_the_widest_segment_does_not_overflow():
    assert MeasureTree([(1 - 2**62, 2**62 - 1)] * 40).measure == 2**63 - 2

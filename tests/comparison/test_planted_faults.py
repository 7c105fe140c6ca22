"""Faults are planted in generated designs, and exactly those must come back."""

import random
from functools import partial

import pytest
from support import designs
from support.designs import FAULTS, Design, Drawing, found

import maskarea
from maskarea.comparison import isomorphism
from maskarea.request import request
from maskarea.tiling.tuning import Tuning

SYMMETRIC = (designs.ring, designs.memory, designs.tree, designs.shift_registers)


def nameless(name):
    return None


def with_faults(make, seed, faults):
    rng = random.Random(seed)
    drawing = Drawing(make(rng), rng)
    for fault in faults:
        drawing.plant(fault)
    return drawing


def expected(drawing):
    return {kind: sorted(items) for kind, items in drawing.expected.items() if items}


def assert_places(result, drawing):
    """Places are the layout's, so they hold whichever symmetry the pairing took."""
    assert sorted(short.suspects[0].bbox for short in result.shorts) == sorted(drawing.places["shorts"])
    assert {short.bridge_count for short in result.shorts} <= {1}
    gaps = [sorted(each.gap.points) for each in result.opens]
    assert sorted((a[0] / 1000, b[0] / 1000) for a, b in gaps) == sorted(cut[:2] for cut in drawing.places["opens"])


@pytest.mark.parametrize("make", (designs.random_logic, *SYMMETRIC))
@pytest.mark.parametrize("seed", range(4))
def test_with_names_every_fault_comes_back_under_its_name(compared, make, seed):
    drawing = with_faults(make, seed, FAULTS[seed % 2 :: 1 + seed // 2])
    result = compared(drawing.library(), drawing.design.spice() if seed % 2 else drawing.design.verilog(seed > 0))
    assert found(result) == expected(drawing) != {}
    assert (result.matched, result.finding_count) == (False, sum(map(len, drawing.expected.values())))
    assert_places(result, drawing)


@pytest.mark.parametrize("seed", range(20))
def test_without_names_every_fault_comes_back_under_its_name(compared, seed):
    drawing = with_faults(lambda rng: designs.random_logic(rng, 120), seed, FAULTS)
    result = compared(drawing.library(nameless), drawing.design.verilog(seed % 2))
    spares = [f"lib_diode@{drawing.origins[name]},0" for name in drawing.expected["extra"]]
    assert len(drawing.expected) == len(FAULTS)
    assert found(result) == expected(drawing) | {"extra": spares}
    assert_places(result, drawing)


@pytest.mark.parametrize("make", SYMMETRIC)
@pytest.mark.parametrize(
    "faults", [*([fault] for fault in FAULTS), ["bridge", "cut"], ["swap", "wrong", "extra"]], ids="+".join
)
def test_without_names_a_symmetric_design_has_the_same_faults_at_the_same_places(compared, make, faults):
    drawing = with_faults(make, len(str(faults)), faults)
    result = compared(drawing.library(nameless), drawing.design.verilog())
    assert {kind: len(items) for kind, items in found(result).items()} == {
        kind: len(items) for kind, items in expected(drawing).items()
    }
    assert_places(result, drawing)
    assert [each.bbox[0] / 1000 for each in result.wrong_cells] == [
        drawing.origins[name] for name, *_ in drawing.expected["wrong_cells"]
    ]


def rings(*sizes):
    design = Design()
    for number, size in enumerate(sizes):
        for stage in range(size):
            design.add("lib_inv", f"r{number}_{stage}", f"r{number}_{(stage + 1) % size}")
    return design


def regular(rng, size=24):
    """Every gate drives one A and one B, so no colour tells two apart, though few can change places."""
    design, (a, b) = Design(), (rng.sample(range(size), size) for _ in range(2))
    for gate in range(size):
        design.add("lib_nand", f"n{a[gate]}", f"n{b[gate]}", f"n{gate}")
    return design


def torus(rng, size=6):
    design = Design()
    for x in range(size):
        for y in range(size):
            design.add("lib_nand", f"n{(x + 1) % size}_{y}", f"n{x}_{(y + 1) % size}", f"n{x}_{y}")
    return design


def butterfly(rng, bits=4):
    design = Design()
    for stage in range(bits):
        for lane in range(2**bits):
            low, high = lane & ~(1 << stage), lane | 1 << stage
            design.add("lib_nand", f"n{stage}_{low}", f"n{stage}_{high}", f"n{stage + 1}_{lane}")
    return design


@pytest.mark.parametrize(
    "make", (designs.random_logic, *SYMMETRIC, regular, torus, butterfly, lambda rng: rings(*[3] * 12, 6, 7, 160))
)
@pytest.mark.parametrize("names", ["none", "shuffled", "two swapped"])
def test_a_sound_layout_matches_whatever_its_names(compared, make, names):
    drawing = with_faults(make, len(names), ())
    own = list(drawing.design.instances)
    others = {
        "none": [None] * len(own),
        "shuffled": list(drawing.instances),
        "two swapped": [own[2], own[1], own[0], *own[3:]],
    }
    result = compared(drawing.library(dict(zip(own, others[names], strict=True)).get), drawing.design.verilog())
    assert (result.matched, result.paired_by_name + result.paired_by_structure) == (True, len(own))


def bipartite(rng, size=40):
    """Every net has three pins of one name, so no guess forces a second pair."""
    design = Design()
    for _ in range(3):
        for left, right in enumerate(rng.sample(range(size), size)):
            design.add("lib_inv", f"a{left}", f"b{right}")
    return design


@pytest.mark.parametrize("seed", range(3))
def test_a_regular_network_without_names_matches_itself_alone(compared, seed):
    drawing = with_faults(bipartite, seed, ())
    assert compared(drawing.library(nameless), drawing.design.verilog()).matched
    assert not compared(drawing.library(nameless), bipartite(random.Random(9)).verilog()).matched


def test_a_search_that_gives_up_says_so(compared, monkeypatch):
    monkeypatch.setattr(isomorphism, "BUDGET", 10_000)
    drawing = with_faults(bipartite, 0, ())
    with pytest.raises(maskarea.LimitError, match="gave up, so it is not known whether they match"):
        compared(drawing.library(nameless), drawing.design.verilog())
    assert compared(drawing.library(), drawing.design.verilog()).matched


def test_equal_colours_are_no_proof(compared):
    library = Drawing(rings(3, 3), random.Random(0)).library(nameless)
    result = compared(library, rings(6).verilog())
    assert not result.matched
    assert len(result.miswired) == result.finding_count == 2


def test_misleading_names_do_not_hide_or_multiply_a_fault(compared):
    drawing = with_faults(designs.random_logic, 1, ["bridge", "cut"])
    shuffled = dict(zip(drawing.design.instances, drawing.instances, strict=True))
    assert found(compared(drawing.library(shuffled.get), drawing.design.verilog())) == expected(drawing)


@pytest.mark.parametrize("names", [str, nameless])
def test_another_layout_serves_as_the_netlist(compared, names):
    sound, faulty = (with_faults(designs.random_logic, 3, faults) for faults in ((), ("bridge", "cut", "wrong")))
    assert compared(sound.library(names), sound.library()).matched
    result = compared(faulty.library(names), sound.library())
    assert [(each.instance, each.expected, each.found) for each in result.wrong_cells] == faulty.expected["wrong_cells"]
    assert result.finding_count == 3
    assert_places(result, faulty)


def test_wiring_so_large_that_the_tiles_read_it_in_place(compared, monkeypatch):
    tiny = Tuning(leaf_shapes=4, leaf_side=1000)
    monkeypatch.setattr(request, "Tiler", partial(lambda tiler, threads, **_: tiler(threads, tiny), request.Tiler))
    drawing = with_faults(lambda rng: designs.random_logic(rng, 120), 0, ["bridge", "cut"])
    result = compared(drawing.library(), drawing.design.verilog())
    assert found(result) == expected(drawing)
    assert_places(result, drawing)

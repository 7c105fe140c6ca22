"""Writes faulty.oas: the example chip with a bridge between two signal wires, and without one of its vias."""

from pathlib import Path

from make_chip import MET2, box, build

BRIDGE = (31.51, 3.0, 31.97, 3.14)
VIA = (10.81, 15.3)


def faulty():
    library = build()
    chip = library["chip"]
    chip.add(box(MET2, *BRIDGE))
    vias = [each for each in chip.references if each.cell.name == "via_met2_met3"]
    chip.remove(min(vias, key=lambda via: abs(via.origin[0] - VIA[0]) + abs(via.origin[1] - VIA[1])))
    return library


if __name__ == "__main__":
    faulty().write_oas(Path(__file__).with_name("faulty.oas"))

"""Compares the labelled nets of each top cell of a library with the pins of its CDL netlist.

    python tests/compare_pins.py cells.gds cells.cdl sky130 --optional VNB --optional VPB

Prints each cell that differs, and exits with 1 unless they are exactly those given with --expect.
"""

import json
import re
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path

import click


def pins_by_cell(netlist):
    text = re.sub(r"\n\+", " ", netlist)
    return {name: set(pins.split()) for name, pins in re.findall(r"(?im)^\.subckt[ \t]+(\S+)(.*)$", text)}


def differences(result, pins, optional):
    labels = {label for net in result["nets"] for label in net["labels"]}
    return [
        *(f"{' and '.join(short['labels'])} are one net" for short in result["shorts"]),
        *(f"{each['label']} is {each['pieces']} nets" for each in result["opens"]),
        *(f"a label {each['label']} is on nothing" for each in result["unattached"]),
        *(f"the pin {pin} has no net" for pin in sorted(pins - labels - optional)),
        *(f"the net {label} is no pin" for label in sorted(labels - pins)),
    ]


@click.command(help=__doc__)
@click.argument("library")
@click.argument("netlist", type=click.Path(exists=True, path_type=Path))
@click.argument("tech")
@click.option("--optional", multiple=True, metavar="PIN", help="A pin that may be on a well or the substrate alone.")
@click.option("--expect", multiple=True, metavar="GLOB", help="Cells that are known to differ.")
def main(library, netlist, tech, optional, expect):
    command = [sys.executable, "-m", "maskarea", "nets", library, "--tech", tech, "--all-cells", "--json"]
    cells = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["cells"]
    pins = pins_by_cell(netlist.read_text())
    faults = {
        name: differences(result, pins[name], set(optional)) if name in pins else ["it is not in the netlist"]
        for name, result in sorted(cells.items())
    }
    differing = {name for name in faults if faults[name]}
    for name in sorted(differing):
        print(f"{name}: {'; '.join(faults[name])}")
    print(f"{len(cells) - len(differing)} of {len(cells)} cells agree")
    sys.exit(differing != {name for name in cells if any(fnmatchcase(name, glob) for glob in expect)})


if __name__ == "__main__":
    main()

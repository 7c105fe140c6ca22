"""Writes short.gds: the example chip with one stray strip of li1, which joins the supplies across a tap cell."""

from pathlib import Path

from make_chip import LI1, box, build, write

if __name__ == "__main__":
    library = build()
    library["chip"].add(box(LI1, 27.745, 22.46, 27.915, 23.66))
    write(library, Path(__file__).with_name("short.gds"))

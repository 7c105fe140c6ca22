import klayout.db as kdb
import pytest

PROCESS = """
boundary = "outline"

[layers]
outline = "100/0"
ring = "101/0"
marker = "102/0"
m1 = "1/0"
m1_fill = "1/22 + 1/99"

[density]
seal_ring = "ring"

[fill]
grid = 0.01
keep_out = { marker = 1.5 }

[fill.m1]
fill = "m1_fill"
shapes = [{ size = 1, space = 0.3, clearance = 0.4 }, { size = [3, 2], space = 0.5, clearance = 0.7 }]

[[rule]]
name = "m1 density"
kind = "density"
layer = "m1 + m1_fill"
min = 0.3
max = 0.6

[[rule]]
name = "m1 windows"
kind = "density"
layer = "m1 + m1_fill"
min = 0.25
max = 0.7
window = 50
"""


class Bench:
    """A folder with the made-up process ours.toml. KLayout draws the layouts there and reads the results."""

    def __init__(self, folder):
        self.folder = folder
        self.process()

    def process(self, *changes):
        text = PROCESS
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (self.folder / "ours.toml").write_text(text)

    def draw(self, layers, name="die.gds", side=150):
        """Each shape is a box or a list of points, in µm."""
        layout = kdb.Layout()
        top = layout.create_cell("die")
        for key, shapes in {"100/0": [(0, 0, side, side)], **layers}.items():
            for shape in shapes:
                drawn = kdb.DBox(*shape) if isinstance(shape, tuple) else kdb.DPolygon([kdb.DPoint(*p) for p in shape])
                top.shapes(layout.layer(*map(int, key.split("/")))).insert(drawn)
        layout.write(name)
        return name

    @staticmethod
    def regions(path, *keys):
        layout = kdb.Layout()
        layout.read(str(path))
        regions = [kdb.Region() for _ in keys]
        for region, key in zip(regions, keys, strict=True):
            region.insert(layout.top_cell().begin_shapes_rec(layout.layer(*map(int, key.split("/")))))
        return regions


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    return Bench(tmp_path)

from pathlib import Path

import numpy as np
import shapely

import maskarea
from examples import fill
from maskarea.cli.main import main


def test_the_fill_script_turns_a_failing_check_into_a_pass(tmp_path, capsys):
    filled, rules = tmp_path / "filled.gds", str(Path(fill.__file__).with_suffix(".toml"))
    assert main(["check", str(fill.CHIP), "--config", rules]) == 1
    assert fill.main(filled) == 0
    assert main(["check", str(filled), "--config", rules]) == 0
    squares, wires = (maskarea.polygons(filled, layer) for layer in ("70/99", "70/20"))
    assert f"{len(squares)} squares" in capsys.readouterr().out
    near = shapely.STRtree(squares + wires).query(squares, "dwithin", fill.SPACING - 1e-6)
    assert np.array_equal(*near)  # each is near only itself

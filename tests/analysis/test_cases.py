"""The recorded answers of tests/cases, through the public API."""

import json
from pathlib import Path

import pytest

import maskarea

CASES = Path(__file__).parents[1] / "cases"
ANSWERS = {
    index.parent / name: answer
    for index in sorted(CASES.rglob("expected.json"))
    for name, answer in json.loads(index.read_text()).items()
}


def cases(*, faulty):
    return [pytest.param(path, id=path.name) for path, answer in ANSWERS.items() if ("error" in answer) == faulty]


@pytest.mark.parametrize("path", cases(faulty=False))
def test_area_perimeter_and_components(path):
    answer, layout = ANSWERS[path], maskarea.read(path)
    expected = {key: layer for key, layer in answer["layers"].items() if layer["area_dbu2"]}
    result = maskarea.area(layout, cell=answer.get("cell"), perimeter=True)
    assert result.layers.keys() == expected.keys()
    assert answer.get("warns", "").lower() in " ".join(result.warnings).lower()
    for key, layer in expected.items():
        slack = answer.get("tolerance", 0) * layer["area_dbu2"]
        assert abs(result.layers[key].area_dbu2 - layer["area_dbu2"]) <= slack
        if layer.get("exact") and "perimeter_dbu" in layer:
            assert result.layers[key].perimeter_dbu == layer["perimeter_dbu"]
    for contact in ("corner", "edge"):
        layers = maskarea.components(layout, cell=answer.get("cell"), contact=contact).layers
        assert {key: layer.components for key, layer in layers.items()} == {
            key: layer[f"components_{contact}"] for key, layer in expected.items()
        }


@pytest.mark.parametrize("path", cases(faulty=True))
def test_a_faulty_file_is_named_with_its_cause(path):
    with pytest.raises(maskarea.MaskareaError) as error:
        maskarea.area(path)
    assert str(path) in str(error.value)
    assert ANSWERS[path]["error"].lower() in str(error.value).replace(str(path), "").lower()

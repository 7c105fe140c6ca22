"""The HTML report in a browser."""

from pathlib import Path

import pytest
from support.browser import CHROMIUM, new_tab
from support.odd_names import ODD, write_odd_project

from maskarea.cli.main import main

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed.")

FAILING = Path(__file__).parents[3] / "examples/failing.toml"
# For each close-up of shapes, the opacity of its top layer in the middle of the marked box and just right of it.
PAINT = """Promise.all([...document.querySelectorAll("svg:not(:has(.squares))")].map(async svg => {
    const image = new Image(), box = svg.querySelector("rect").getBBox();
    image.src = [...svg.querySelectorAll("image")].at(-1).getAttribute("href");
    await image.decode();
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d", {willReadFrequently: true});
    canvas.drawImage(image, 0, 0);
    const opacity = x => canvas.getImageData(box.x + x, box.y + box.height / 2, 1, 1).data[3];
    return [opacity(box.width / 2), opacity(box.width + 3)];
}))"""


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with new_tab(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


def page_of(config, folder):
    assert main(["check", "--config", str(config), "--html", str(folder / "report.html")]) == 1
    return folder / "report.html"


def texts(tab, selector):
    return tab.evaluate(f"[...document.querySelectorAll({selector!r})].map(each => each.textContent)")


def test_the_page_shows_the_verdict_the_map_and_each_finding_and_loads_nothing(tab, tmp_path):
    page = page_of(FAILING, tmp_path)
    tab.open(page, 1200)
    assert texts(tab, "h1") == ["FAILED: chip"]
    assert tab.evaluate("getComputedStyle(document.querySelector('header')).backgroundColor") == "rgb(179, 38, 30)"
    assert texts(tab, "p a") == ["met3 budget", "even li1", "fits the slot"]
    assert tab.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
    assert tab.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True]
    assert len(texts(tab, "li:has(.place)")) == len(texts(tab, "li svg")) > 4
    assert tab.evaluate(PAINT) == [[255, 0]] * 4
    assert "ground ring" in texts(tab, "li:has(.waived)")[0]
    requests = [event["request"]["url"] for event in tab.heard("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]
    assert not tab.heard("Log.entryAdded")


def test_names_stay_text_and_fit_a_phone(tab, tmp_path):
    write_odd_project(tmp_path)
    tab.open(page_of(tmp_path / "maskarea.toml", tmp_path), 360)
    shown = ODD.replace("\x1b", r"\x1b")
    assert (tab.evaluate("document.title"), texts(tab, "h2")) == (f"FAILED: {shown}", [f"Cell {shown}"])
    assert not texts(tab, "script, i")
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360

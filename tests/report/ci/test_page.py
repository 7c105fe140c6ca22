"""The HTML report in a browser."""

from pathlib import Path

import pytest
from support.box_files import write_boxes
from support.browser import CHROMIUM, new_tab
from support.odd_names import ODD, write_odd_project

from maskarea.cli.main import main

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed.")

FAILING = Path(__file__).parents[3] / "examples/failing.toml"
# For each close-up of shapes, the opacity of its top layer in the middle of the marked box and just right of it.
PAINT = """Promise.all([...document.querySelectorAll("li svg:not(:has(.squares))")].map(async svg => {
    const image = new Image(), box = svg.querySelector("rect").getBBox();
    image.src = [...svg.querySelectorAll("image")].at(-1).getAttribute("href");
    await image.decode();
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d", {willReadFrequently: true});
    canvas.drawImage(image, 0, 0);
    const opacity = x => canvas.getImageData(box.x + x, box.y + box.height / 2, 1, 1).data[3];
    return [opacity(box.width / 2), opacity(box.width + 3)];
}))"""
# The die's colour at an eighth and at half of its width.
DIE_PAINT = """(async () => {
    const image = new Image();
    image.src = document.querySelector(".overview image").getAttribute("href");
    await image.decode();
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d", {willReadFrequently: true});
    canvas.drawImage(image, 0, 0);
    return [8, 2].map(part => [...canvas.getImageData(image.width / part, image.height / 2, 1, 1).data.slice(0, 3)]);
})()"""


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
    assert texts(tab, "nav a") == ["met3 budget", "fits the slot", "even li1"]
    assert tab.evaluate(
        "[...document.querySelectorAll('a')].every(a => document.querySelector(a.getAttribute('href')))"
    )
    assert tab.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True]
    assert len(texts(tab, ".findings li")) - 1 == len(texts(tab, "li svg")) > 4  # the budget has no place
    assert tab.evaluate(PAINT) == [[255, 0]] * 4
    assert "ground ring" in texts(tab, "li:has(.waived)")[0]
    requests = [event["request"]["url"] for event in tab.heard("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]
    assert not tab.heard("Log.entryAdded")


def test_the_page_starts_with_the_die_and_a_ring_on_a_fault_leads_to_its_entry(tab, tmp_path):
    write_boxes(tmp_path / "a.gds", {"1/0": [(0, 0, 20_000, 40_000), (79_900, 39_000, 80_000, 40_000)]})
    rule = '{name = "thin", kind = "width", layer = "1/0", min = 0.2}'
    (tmp_path / "a.toml").write_text(f'layout = "a.gds"\nrule = [{rule}]')
    tab.open(page_of(tmp_path / "a.toml", tmp_path), 1200)
    left, middle = tab.evaluate(DIE_PAINT)
    assert left != middle == [255, 255, 255]
    die = tab.evaluate("document.querySelector('.die').getBoundingClientRect().toJSON()")
    assert die["width"] == pytest.approx(2 * die["height"], 0.01)
    assert die["bottom"] < 800
    for kind in ("mousePressed", "mouseReleased"):
        tab.call("Input.dispatchMouseEvent", type=kind, x=die["right"], y=die["top"] + 3, button="left", clickCount=1)
    assert "(79.9, 39) to (80, 40) µm1/0 is 0.1 µm wide" in texts(tab, "li:target")[0]


def test_names_stay_text_and_fit_a_phone(tab, tmp_path):
    write_odd_project(tmp_path)
    tab.open(page_of(tmp_path / "maskarea.toml", tmp_path), 360)
    shown = ODD.replace("\x1b", r"\x1b")
    assert (tab.evaluate("document.title"), texts(tab, "h2")) == (f"FAILED: {shown}", [f"Cell {shown}"])
    assert not texts(tab, "script, i")
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360

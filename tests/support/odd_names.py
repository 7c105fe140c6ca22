"""A failing project whose cell, rule and waiver are named with what XML, HTML, Markdown and terminals would obey."""

import json

from support.box_files import write_cells

ODD = "<script>document.title='x'</script><i>&amp;\"a.b:c\" | *d* [e](f) `g` ~~h~~ \\ é\x1b[31m ]]>"


def write_odd_project(folder):
    write_cells(folder / "odd.gds", {ODD: {"1/0": [(0, 0, 10, 10), (2000, 0, 2010, 10)]}})
    name = json.dumps(ODD)
    (folder / "maskarea.toml").write_text(
        f'layout = "odd.gds"\nrule = [{{name = {name}, kind = "min-area", layer = "1/0", min = 1}}]\n'
        f"waiver = [{{rule = {name}, reason = {name}, region = [0, 0, 1, 1]}}]"
    )

"""The report files of `check` never cost an input, and never outlive the run that they describe."""

from pathlib import Path

import pytest

FORMS = {"--html": "r.html", "--markdown": "r.md", "--junit": "r.xml", "--lyrdb": "r.lyrdb"}
RULES = 'layout = "chip.gds"\nrule = [{kind = "area", layer = "1/0", max = 9}]\n'


@pytest.fixture(autouse=True)
def settings(run):
    Path("maskarea.toml").write_text(RULES)


@pytest.mark.parametrize("option", FORMS)
@pytest.mark.parametrize("name", ["cells.v", "included.inc", "netlist", "tech.lef", "link"])
def test_a_file_that_is_no_report_is_never_replaced(run, option, name):
    text = "## maskarea reads this\nmodule m; endmodule\n"
    Path("cells.lib" if name == "link" else name).write_text(text)
    if name == "link":
        Path(name := FORMS[option]).symlink_to("cells.lib")
    outcome = run("check", option, name)
    assert (outcome.status, Path(name).read_text()) == (2, text)
    assert f"cannot write {name}" in outcome.err


@pytest.mark.parametrize("option", FORMS)
def test_an_earlier_report_is_replaced_under_any_name(run, option):
    Path("step_summary").touch()
    for _ in range(2):
        assert run("check", option, "step_summary").status == 0
        assert Path("step_summary").stat().st_size


@pytest.mark.parametrize(
    "fault",
    ["absent.gds", "--tech sky13", "--config absent.toml", "--no-such-option", "--list 0", "--json --csv", "--cell"],
)
def test_no_earlier_report_outlives_a_run_without_a_verdict(run, fault):
    options = [word for pair in FORMS.items() for word in pair]
    assert run("check", *options).status == 0
    assert run("check", *options, "--help").status == 0
    assert all(Path(name).exists() for name in FORMS.values())
    assert run("check", *options, *fault.split()).status == 2
    assert [name for name in FORMS.values() if Path(name).exists()] == []

import subprocess
import sys

import pytest

from maskarea import ReadError
from maskarea.base.toml_tables import parse_table, read_table
from maskarea.formats.streams.text import as_utf8

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("rows", [0, 1, 30_000])
@pytest.mark.parametrize("last", ["x (µm),y (µm)", "# µm²\n1\xa0000,0", "Größe,0,0,1,2", "// © Müller “x”", "a,1"])
def test_every_encoding_gives_the_same_text(encoding, rows, last):
    text = "m1,0,0,1,2\n" * rows + last + "\n"
    assert as_utf8(text.replace("\n", "\r\n").encode(encoding)) == text.encode()


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_toml_in_every_encoding(tmp_path, encoding):
    (path := tmp_path / "a.toml").write_bytes('name = "0.1 µm"\n'.encode(encoding))
    assert read_table(path).text("name") == "0.1 µm"


def test_toml_with_other_line_ends_and_a_no_break_space(tmp_path):
    (path := tmp_path / "a.toml").write_bytes("a = 1\rb = 2\r\nc =\xa03\r".encode())
    with pytest.raises(ReadError, match=r"line 3.*no-break space"):
        read_table(path)


def test_utf8_does_not_load_the_detector():
    code = "import sys, maskarea.formats.streams.text as t;t.as_utf8(b'\\xc2\\xb5m');sys.exit('chardet' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("deep", ["a = " + "[" * 9999, "a = " + "{a = " * 999, "a." * 99_999, "[" + '"a" . ' * 999])
def test_deep_toml_is_refused(deep):
    with pytest.raises(ReadError, match=r"deep\.toml: line 2: .* nested over 32 deep"):
        parse_table(f"# first\n{deep}", "deep.toml")


def test_brackets_and_dots_in_strings_comments_and_numbers_are_no_nesting():
    many = "[." * 50
    text = f"a = '{many}' # {many}\nb = \"\\\"{many}\"\nc = '''\n{many}'''\nd = [{'[0.5], ' * 50}]\n"
    assert list(parse_table(text, "a.toml")) == ["a", "b", "c", "d"]

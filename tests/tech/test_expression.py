import pytest

from maskarea import RequestError
from maskarea.tech.expression import OPERATORS, parse
from maskarea.tech.layers import LayerCatalog

SYMBOLS = {operator: symbol for symbol, operator in OPERATORS.items()}
KEYS = ["68/20", "68/44", "680/0", "8/0", "met-1", "a", "b", "a-b", "Metal 2", "caf\udce9"]
CATALOG = LayerCatalog("chip.gds", KEYS, {"68/20": "met1", "68/44": "via", "8/0": "via", "9/9": "unused"})


@pytest.mark.parametrize(
    ("expression", "postfix"),
    [
        (" 68/20 ", "68/20"),
        ("a+b&c", "a b c & +"),
        ("a & b + c", "a b & c +"),
        ("a - b + c", "a b - c +"),
        ("a ^ b - c ^ d", "a b ^ c - d ^"),
        ("a - (b - c)", "a b c - -"),
        ("(a + b) & c", "a b + c &"),
        ("\"a-b\" - 'c(1)'", "a-b c(1) -"),
        ("(" * 5000 + "a" + ")" * 5000, "a"),
    ],
    ids=lambda text: text[:20],
)
def test_precedence_and_quotes(expression, postfix):
    assert (
        parse(expression).evaluate(lambda name: name.text, lambda node, a, b: f"{a} {b} {SYMBOLS[node.operator]}")
        == postfix
    )


@pytest.mark.parametrize(
    ("expression", "position", "cause"),
    [
        ("", 0, "a layer is missing"),
        ("1/0 +", 5, "a layer is missing"),
        ("1/0 & & 2/0", 6, "a layer is missing"),
        ("-1/0", 0, "a layer is missing"),
        ("()", 1, "a layer is missing"),
        ("1/0 2/0", 4, "an operator is missing"),
        ("1/0 (2/0)", 4, "an operator is missing"),
        ("1/0 + (2/0 - 3/0", 6, "never closed"),
        ("1/0)", 3, "closes no"),
        ('1/0 + "a', 6, "quote is never closed"),
        ("1/0 | 2/0", 4, r"write \+"),
    ],
)
def test_the_caret_is_under_the_fault(expression, position, cause):
    with pytest.raises(RequestError, match=cause) as error:
        parse(expression)
    assert str(error.value).split("\n")[1:3] == [f"  {expression}", f"  {' ' * position}^"]


def test_a_long_expression_is_shown_around_its_fault():
    with pytest.raises(RequestError) as error:
        parse("1/0 + " * 50 + ")" + " + 1/0" * 50)
    text, caret = str(error.value).split("\n")[1:3]
    assert len(text) <= 80
    assert text[caret.index("^")] == ")"


@pytest.mark.parametrize(
    ("expression", "operands"),
    [
        ("68", [("68/20", "68/44")]),
        ("68/*", [("68/20", "68/44")]),
        ("068/020", [("68/20",)]),
        ("met1", [("68/20",)]),
        ("via", [("8/0", "68/44")]),
        ("met-1", [("met-1",)]),
        ("Metal 2", [("Metal 2",)]),
        ('"a-b"', [("a-b",)]),
        (r"caf\xe9 & a", [("caf\udce9",), ("a",)]),
    ],
)
def test_names_and_numbers_resolve(expression, operands):
    (choice,), warnings = CATALOG.choose([expression])
    assert (list(choice.operands), warnings) == (operands, [])


def test_a_name_that_is_also_an_expression_is_the_expression_and_warns():
    (choice,), (warning,) = CATALOG.choose(["a-b"])
    assert choice.operands == (("a",), ("b",))
    assert '"a-b"' in warning


def test_an_absent_operand_warns_with_the_nearest_name():
    choices, (warning,) = CATALOG.choose(["8/0 - MET1", "MET1"])
    assert [choice.operands for choice in choices] == [(("8/0",), ()), ((),)]
    assert "no layer MET1" in warning
    assert "Did you mean met1" in warning


def test_only_absent_operands_is_an_error_that_lists_the_layers():
    with pytest.raises(RequestError, match=r"(?s)no layer 1/0.*8/0 \(via\), 68/20 \(met1\), 68/44 \(via\), 680/0"):
        CATALOG.choose(["1/0 + 2/0", "unused"])

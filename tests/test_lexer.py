"""The Pygments lexer."""

import tomllib
from pathlib import Path

import pytest
from pygments import token

from hclp.lexer import HclpLexer

ROOT = Path(__file__).parent.parent


def words(text, kind):
    return [word for own, word in HclpLexer().get_tokens(text) if own is kind]


def test_labels_are_keywords_only_where_they_label():
    text = "p(weak, X) :- strong X = 0'% weight 2 named n, required X #> 1. % weak X"
    assert words(text, token.Keyword) == ["strong", "weight", "named", "required"]
    assert words(text, token.Comment) == ["% weak X"]
    assert words(":- levels([required, law]).\np :- law q, weak q.", token.Keyword) == ["law"]


@pytest.mark.parametrize(
    "text",
    [
        "p :- 'open\n",
        "/* open\n",
        "\x00 § 0x\n",
        *(own.read_text("utf-8") for own in sorted(ROOT.glob("programs/*.hclp"))),
    ],
    ids=len,
)
def test_no_text_is_lost(text):
    assert "".join(word for _, word in HclpLexer().get_tokens(text)) == text


def test_the_entry_point_names_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["entry-points"]["pygments.lexers"] == {
        "hclp": f"{HclpLexer.__module__}:{HclpLexer.__name__}"
    }

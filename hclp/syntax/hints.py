"""What to type instead: advice for a clause that cannot be read, from the mistakes that people make."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from hclp.syntax.operators import REQUIRED, Operators
from hclp.syntax.source import Source
from hclp.syntax.tokens import Token

_TYPESET = str.maketrans(
    {
        **dict.fromkeys("≤⩽≦", "=<"),
        **dict.fromkeys("≥⩾≧", ">="),
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
        **dict.fromkeys("\u00d7\u00b7\u22c5\u2217", "*"),
        **dict.fromkeys("\u2018\u2019\u201a\u2032\u00b4", "'"),
        **dict.fromkeys("“”„«»", '"'),
        **dict.fromkeys("←⟵", ":-"),
        **dict.fromkeys("→⟶", "->"),
        "≠": "\\=",
        "÷": "/",
        "¬": "\\+",
        "∧": ",",
        "\u2228": ";",
        "∈": "in",
        "…": "..",
        "≪": "<<",
        "²": "^2",
        "³": "^3",
        "½": "1/2",
        "¼": "1/4",
        "¾": "3/4",
        "∞": "inf",
        "。": ".",
    }
)
_MISTAKEN_OPERATORS = {
    "<=": "=<",
    "#<=": "#=<",
    "=>": ">=",
    "!": "\\= for !=",
    "<>": "\\=",
    "/=": "\\=",
    "=/=": "\\=",
    **dict.fromkeys(("&&", "&", "and"), "a comma, and after a label put both sides in parentheses"),
    "or": "a semicolon, and put both sides in parentheses",
    "<-": ":-",
}

_CHR = ("<=>", "==>", "chr_constraint", "chr_type")


def typeset_hint(source: Source, tokens: Sequence[Token], operators: Operators) -> str:
    """The keyboard's spelling of the first sign that a word processor has put in, if there is one."""
    for token in tokens:
        if token.kind in ("name", "error"):
            text = source.text[token.start : token.end]
            if token.kind == "error" and len(text) > 1:
                continue
            if not text.isascii() and not text.isidentifier() and text not in operators:
                typed = unicodedata.normalize("NFKC", text.translate(_TYPESET))
                if typed.isascii():
                    return f"; type {typed} instead of {text}"
    return ""


def hint(source: Source, tokens: Sequence[Token], at: int, operators: Operators) -> str:
    """For the token at `at`, which comes where an operator or a closer was expected."""
    previous, token, following = tokens[at - 1 : at + 2]
    if tokens[0].kind == "name" and tokens[0].value in ("//", "#", "--"):
        return "; a comment begins with %"
    if any(each.kind == "name" and each.value in _CHR and each.value not in operators for each in tokens):
        return "; hclp has no constraint handling rules (CHR)"
    if (
        token.kind == "name"
        and token.value in _MISTAKEN_OPERATORS
        and not _on_new_line(source, previous, token)
    ):
        return f"; write {_MISTAKEN_OPERATORS[token.value]}"
    if previous.kind == "name" and previous.value == "." and token.kind == "number" and not token.spaced:
        return f"; write 0.{source.text[token.start : token.end]}"
    if token.kind == "name" and token.value == "." and not following.spaced:
        is_key = previous.kind == "variable" and following.kind == "name" and not token.spaced
        return "; a full stop needs a space or a new line after it" + ", and there are no dicts" * is_key
    if token.kind == "eof":
        return "; is a full stop or a bracket missing at the end?"
    if token.kind == "end" or (token.kind == "punctuation" and token.value not in "([{"):
        return ""
    if _on_new_line(source, previous, token):
        line = source.place(previous.start).line
        return f"; is a full stop or a comma missing at the end of line {line}?"
    if token.kind == "name" and token.value in operators:
        return ""
    if previous.kind == "number" and not token.spaced:
        return "; write * for a product"
    if previous.kind in ("name", "variable") and previous.value.isidentifier():
        if token.value == "(" and previous.kind == "variable" and not token.spaced:
            return f"; a name begins with a small letter, and call({previous.value}, ...) calls a variable"
        if token.value == "(" and previous.kind == "name":
            return f"; no space may come between {previous.value} and its arguments"
        if previous.kind == "variable" and source.text[token.start] == "[" and not token.spaced:
            return f"; write nth0(Index, {previous.value}, Item) for an item of a list"
        if token.value == "{" and not token.spaced:
            return "; there are no dicts"
        if previous.value == "weight" and at > 1 and tokens[at - 2].value == ",":
            return "; no comma comes before weight"
        if previous.value == "not":
            return "; write \\+ for not"
        written = previous.value
        if token.kind == "name" and operators.is_level(f"{written}_{token.value}".lower()):
            written += f" {token.value}"
        if previous.kind == "name" or operators.is_level(written.lower().replace(" ", "_")):
            return f"; {not_a_level(written, operators)}"
    return ""


def clash_hint(token: Token) -> str:
    """For an operator whose priority does not fit."""
    if token.value in ("<", ">", "=<", ">=", "#<", "#>", "#=<", "#>="):
        return "; write a chain of comparisons as two, or add parentheses"
    return "; write >= for a comparison, or add parentheses" if token.value == "=>" else "; add parentheses"


def not_a_level(written: str, operators: Operators) -> str:
    from difflib import get_close_matches

    levels = (REQUIRED, *operators.levels)
    guess = get_close_matches(written[:40].lower(), levels, n=1, cutoff=0.7)
    advice = f"; write {guess[0]}" if guess else ""
    return f"{written[:40]} is not a level (the levels are {', '.join(levels)}){advice}"


def _on_new_line(source: Source, previous: Token, token: Token) -> bool:
    return source.text.find("\n", previous.end, token.start) >= 0

"""Text that is not Prolog gets a message that says what to type, and never a traceback."""

import random
from pathlib import Path

import pytest

from hclp.engine.machine import DEFAULT_FLAGS
from hclp.syntax.operators import Operators
from hclp.syntax.reader import Reader
from hclp.syntax.source import Source, SyntaxFault
from hclp.syntax.writer import Writer
from tests.asking import answers, error_of

PROGRAMS = sorted((Path(__file__).parents[2] / "programs").glob("*.hclp"))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("p(\u2018a b\u2019).", "type ' instead"),
        ("p(X) :- required 1 =< X =< 5.", "write a chain of comparisons as two"),
        ("p(X) :- weak X = 3, weight 2.", "no comma comes before weight"),
        ("p(X) :- weak X = .5.", "write 0.5"),
        ("p(“a”).", 'type " instead'),
        ("p(X) :- weak X ≥ 1.", "type >= instead"),
        ("p(X) :- weak X=\u22121.", "type =- instead"),
        ("p(X) :- X is 3 \u2212 1.", "type - instead"),
        ("p(X) :- weak \u2212X = 1.", "type - instead"),
        ("p(X) :- weak X² = 4.", "type ^2 instead"),
        ("p(X) ← q(X).", "type :- instead"),
        ("p\uff08a\uff09.", "type ( instead"),
        ("p(a\u200b).", "U+200B does not show"),
        ("p(X) :- weak X <= 1.", "write =<"),
        ("p(X) :- weak X => 1, q.", "write >="),
        ("p(X) :- X != 1.", "write \\="),
        ("p(X) :- very-weak X = 1.", "write very_weak"),
        ("p(X) :- very weak X = 1.", "write very_weak"),
        ("p(X) :- Strong X = 1.", "write strong"),
        ("p(X) :- (strnog, 2) X = 1.", "write strong"),
        ("p(X, Y) :- weak X = 2Y.", "write *"),
        ("p(X, Y) :- weak X = 2(Y + 1).", "write *"),
        ("p(X) :- not q(X).", "write \\+"),
        ("p(a)\np(b).", "missing at the end of line 1"),
        ("p(a)", "is a full stop or a bracket missing"),
        ("p(a).p(b).", "a full stop needs a space"),
        ("p([a, ]).", "a comma too many"),
        ("p (a).", "no space may come"),
        ("Parent(a).", "begins with a small letter"),
        ("// a note\np.", "a comment begins with %"),
        ("p(it's).\np(b).\np('c').", "text:1:5: syntax error: this text has no closing '"),
    ],
)
def test_the_message_says_what_to_type(text, advice):
    assert advice in error_of("true", text)


def test_what_needs_no_mending_is_read():
    assert answers("p(X)", "p(X)\u00a0:-\u2003weak\u00a0X = 1.\r\n\x1a") == ["X = 1."]
    assert answers("X = (1 ≤ 2), X =.. L", ":- op(700, xfx, ≤).") == ["X = (1≤2), L = [≤,1,2]."]


def read_all(text, flags=DEFAULT_FLAGS):
    """The terms and the faults."""
    reader, terms, faults = Reader(Source(text, "test"), Operators(), flags), [], []
    while True:
        before = reader.position
        try:
            if (read := reader.read()) is None:
                return terms, faults
            terms.append(read.term)
        except SyntaxFault as fault:
            faults.append(fault)
        assert reader.position > before


def mutated(text, choose):
    pieces = [
        *"()[]{},|.'\"`\\%\n -_0\0\ud800≤\u2019²",
        "/*",
        "*/",
        "0'",
        " weight ",
        " weak ",
        ":-",
        "16'",
        "\\x",
        ". ",
    ]
    for _ in range(choose.randint(1, 6)):
        start = choose.randrange(len(text) + 1)
        copied = choose.randrange(len(text) + 1)
        inserted = choose.choice(["", choose.choice(pieces), text[copied : copied + 12]])
        text = text[:start] + inserted + text[start + choose.choice([0, 0, 1, 9, 10**6]) :]
    return text


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_a_mutated_program_is_read_or_refused_with_a_place(path):
    choose = random.Random(path.stem)
    code = "".join(
        line for line in path.read_text("utf-8").splitlines(keepends=True) if not line.startswith("%")
    )
    for attempt in range(30):
        text = mutated(code, choose)
        terms, faults = read_all(text, {**DEFAULT_FLAGS, "iso": "false" if attempt % 4 else "true"})
        assert all(1 <= fault.place.line <= text.count("\n") + 1 for fault in faults)
        assert all(Writer(Operators(), quoted=True).text(term) for term in terms)


def test_labels_inside_labels_quote_a_bounded_text():
    (term,), _ = read_all("{" * 20_000 + "a" + "}" * 20_000 + ".")
    assert len(term[0].text) < 300

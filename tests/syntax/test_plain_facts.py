from hypothesis import given
from hypothesis import strategies as st

from hclp.engine.machine import DEFAULT_FLAGS
from hclp.engine.terms import Label, String, Var
from hclp.syntax.facts import PlainFacts
from hclp.syntax.operators import Operators
from hclp.syntax.reader import Reader
from hclp.syntax.source import Source, SyntaxFault

PLAIN = [
    "a",
    "red_1",
    "mod",
    "dynamic",
    "in",
    "weak",
    "0",
    "-7",
    "007",
    "4.5",
    "-0.0",
    "1.5e10",
    "2.0E-3",
    "[]",
]
PLAIN += ["'Some name'", "''", "'['", "')'", "'f('", "'%'", '"text"', '""', '"]"', "'a. b'", "1" * 99]
PLAIN += [r"'O\'N'", r'"a\\\"b\n"', "'a''''b'", "'-'", "X", "Y1", "_", "_y", "[a|X]"]
OTHER = [
    "'a'\"b\"",
    "-",
    "Xé",
    "X(a)",
    "1" * 100,
    "1.0e400",
    "1.0Inf",
    "1e5",
    "1_000",
    "1 000",
    "0'a",
    "0x1f",
    "1r2",
    "- 1",
    "a-b",
    "1.",
]
OTHER += [
    "'it''s'",
    '"a""b"',
    "'a\\n'",
    "'a\nb'",
    "`c`",
    "{}",
    "[ ]",
    "été",
    "a b",
    "",
    "f()",
    "a/*c*/",
    "[a|b]",
    "1'",
]
NAMES = st.sampled_from(
    ["f", "item", "item", "is", "weak", "soft", "criterion", "sum", "'q'", "f ", "required"]
)
GLUE = st.sampled_from([",", ", ", " ,\n\t"] * 2 + ["-", " - ", " -", "- ", "|", " | "])
ARGUMENTS = st.recursive(
    st.sampled_from(PLAIN * 6 + OTHER),
    lambda inner: st.builds(
        lambda brackets, glue, items: brackets[0] + glue.join(items) + brackets[1],
        st.sampled_from([("[", "]"), ("[ ", " ]"), ("g(", ")")] * 4 + [("sum(", ")"), ("weak(", ")"), ("[", ")"), ("g(", ""), ("", ")")]),
        GLUE,
        st.lists(inner, max_size=3),
    ),
    max_leaves=4,
)  # fmt: skip
FACTS = st.builds(
    lambda name, glue, arguments, end: f"{name}({glue.join(arguments)}){end}",
    NAMES,
    GLUE,
    st.lists(ARGUMENTS, min_size=1, max_size=3),
    st.sampled_from([".\n"] * 6 + [". ", ".% c\n", ". /* c */", " .\n", ".", ", g(a).\n", " :- a.\n", "\n"]),
)


def exactly(term, seen):
    """Unlike ==, this tells 1 from 1.0, 0.0 from -0.0 and a label from a name. Variables are numbered."""
    if type(term) is tuple:
        return tuple(exactly(part, seen) for part in term)
    if type(term) is Var:
        return Var, seen.setdefault(term, len(seen))
    if type(term) is Label:
        return "label", str(term), term.place
    return type(term), term.text if type(term) is String else repr(term)


def clauses(text, with_short_cut):
    reader = Reader(Source(text, "test"), Operators(), DEFAULT_FLAGS)
    if not with_short_cut:
        reader._facts = PlainFacts("", Operators())
    found = []
    while True:
        try:
            read = reader.read()
        except SyntaxFault as fault:
            found.append(exactly(fault.term, {}))
            continue
        if read is None:
            return found
        assert not (read.ground and read.variables)
        found.append((exactly((read.term, *read.variables.items()), {}), read.singletons, read.place))


@given(st.lists(FACTS, min_size=1, max_size=6))
def test_facts_read_as_the_grammar_would(facts):
    assert clauses("".join(facts), True) == clauses("".join(facts), False)


@given(st.lists(st.sampled_from(PLAIN), min_size=1, max_size=3), st.data())
def test_the_rows_after_a_long_table_read_as_the_grammar_would(row, data):
    text = f"item({', '.join(row)}).\n" * 65
    for _ in range(5):
        changed = list(row)
        changed[data.draw(st.integers(0, len(row) - 1))] = data.draw(st.sampled_from(PLAIN + OTHER))
        text += f"item({data.draw(GLUE).join(changed)}).\n"
    assert clauses(text, True) == clauses(text, False)


def test_plain_facts_take_the_short_cut():
    text = "item(123, 'Some name', red, 4.5, \"text\").\n" * 100 + "p(a, [1, g(b)], []). p(X)."
    reader = Reader(Source(text, "test"), Operators(), DEFAULT_FLAGS)
    assert [read.ground for read in iter(reader.read, None)] == [True] * 101 + [False]


INTEGERS = st.sampled_from(
    ["0", "-7", "12", "007"] * 5 + ["1.5", "1e5", "0'a", "1r2", "1" * 100, "a", "[3]", "2-1"]
)
ROWS = st.builds(lambda glue, items: f"[{glue.join(items)}]", GLUE, st.lists(INTEGERS, max_size=4))


@given(st.lists(ROWS, min_size=1, max_size=3), GLUE)
def test_lists_of_integers_read_as_the_grammar_would(rows, glue):
    text = f"item({glue.join(rows)}).\n" * 66 + f"item([{glue.join(rows)}]).\n"
    assert clauses(text, True) == clauses(text, False)

import pytest

from hclp.library import reference
from tests.asking import answers, error_of, program_of

PAGE = r"""# Odd names

About [these](../other.md#names).

| Call | Does |
| --- | --- |
| `nl`, `nl(+Stream)` | Ends a `line`. |
| `','(:A, :B)`, `;(:A, :B)`, `!`, `'[\|]'(+File, +Rest)`, `{}(:C)` | A bar: \|. |
| `digits(?Codes)//`, `eos//`, `f(+[A, B], g(C, D))` | Rules. |

| Function | Value |
| --- | --- |
| `abs(X)`, `X mod Y`, `pi` | Words. |
"""


def printed(capsys, goal, text=""):
    assert answers(goal, text) == ["true."]
    return capsys.readouterr().out


def test_a_page_is_read_as_entries():
    page = reference.read_page("odd", PAGE)
    assert (page.title, page.notes) == ("Odd names", ("About these.",))
    assert [([call.indicator for call in entry.calls], entry.description) for entry in page.entries] == [
        (["nl/0", "nl/1"], "Ends a line."),
        ([",/2", ";/2", "!/0", "[|]/2", "{}/1"], "A bar: |."),
        (["digits//1", "eos//0", "f/2"], "Rules."),
        (["abs", "mod", "pi"], "Words."),
    ]


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("help", "finite_domains"),
        ("help(best)", "best(:Goal)\nbest(:Goal, +Options)\n    Gives the best answers"),
        ("help(labeling/2)", "labeling(+Options, +Xs)"),
        ("help(#\\/)", "#\\/(?P, ?Q)"),
        ("help(trade_offs)", "\ncriterion/3 "),
        ("help(nth1)", "counted from 0"),
        ("help(sqrt)", "An arithmetic function"),
        ("help(bisect)", "labeling(+Options, +Xs)"),
        ("help(weak)", "Should hold."),
        ("help(least_squares)", "squared distance"),
        ("help(labelling)", "Did you mean labeling"),
        ("help(best/3)", "Did you mean best/1 or best/2?"),
        ("apropos('PARETO')", "criterion/3"),
        ("apropos(zzzz)", "Nothing in the reference mentions zzzz."),
    ],
)
def test_help(capsys, goal, expected):
    assert expected in printed(capsys, goal)


def test_help_on_the_programs_own_names(capsys, tmp_path):
    path = tmp_path / "p.hclp"
    path.write_text(":- levels([law, wish]).\n%@ true.\n% size(Metres)\n% How long.\nsize(3).\n")
    program = program_of()
    program.load(path)
    list(program.query("help(size), help(wish)"))
    out = capsys.readouterr().out
    assert out.startswith(
        f"size/1\n    Defined by the program, at {path}:5.\n    size(Metres)\n    How long.\n"
    )
    assert "wish Constraint" in out


def test_help_needs_a_topic():
    assert "instantiation" in error_of("help(_)")


def test_the_reference_has_every_predicate_and_no_other():
    listed = {(call.name, call.arity) for entry in reference.entries() for call in entry.calls}
    documented, defined = {each for each in listed if each[1] is not None}, set(program_of().predicates())
    assert (sorted(defined - documented), sorted(documented - defined)) == ([], [])


def test_every_entry_says_something():
    assert [entry for entry in reference.entries() if not entry.description] == []

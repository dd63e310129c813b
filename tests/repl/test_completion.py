import pytest
from hclp_repl.completion import Completions
from hclp_repl.entries import is_ready
from hclp_repl.highlighting import fragments
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from tests.asking import program_of

PROGRAM = ":- levels([required, law, wish]).\nlayout(1).\nlayout(1, 2).\n"
INPUTS = [
    "best((layout(Width), law Width >= 10 weight 2, wish X = 'it''s'), [comparator(worst_case)]). % done",
    "?- ['my rules.hclp', sub/inner], consult(\"sub/\"), /* é\n */ X = 0'a, Y = `c`, [[1, 2], [3]] = _Z.",
    ":why not {X >= 1r3}, \\+ ≤ ) ] } 'open",
    ":set comparator least_squares extra",
    ":load ~/no\0where/",
    ":help #\\/",
    ":nosuch thing",
]


@pytest.fixture
def completed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sub").mkdir()
    for name in (
        "my rules.hclp",
        "plain.pl",
        "it's.hclp",
        "sub/inner.hclp",
        "prices.csv",
        "both.pl",
        "both.hclp",
    ):
        (tmp_path / name).touch()
    completer = Completions(program_of(PROGRAM))

    def results(text):
        found = list(completer.get_completions(Document(text), CompleteEvent()))
        assert all(-len(text) <= each.start_position <= 0 for each in found)
        return [text[: len(text) + each.start_position] + each.text for each in found]

    return results


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("X = 1, layo", ["X = 1, layout"]),
        ("wis", ["wish"]),
        ("very_", []),
        ("law X = 1 weig", ["law X = 1 weight"]),
        ("layout(Width), Wi", ["layout(Width), Width"]),
        ("best(p, [time", ["best(p, [time_limit("]),
        ("best(p, [solver(auto), comparator(wo", ["best(p, [solver(auto), comparator(worst_case"]),
        ("X = 'layo", []),
        ("true. % layo", []),
        ("[pl", ["[plain"]),
        ("[my", ["['my rules.hclp'"]),
        ("[plain, 'my r", ["[plain, 'my rules.hclp'"]),
        ("[it", ["['it\\'s.hclp'"]),
        ("[bo", ["['both.hclp'", "['both.pl'"]),
        ("consult(su", ["consult(sub/"]),
        ("consult(sub/", ["consult(sub/inner"]),
        ("load_csv('pr", ["load_csv('prices.csv'"]),
        ("X = [layo", ["X = [layout"]),
        (":hi", [":hierarchies"]),
        (":set pre", [":set preferred"]),
        (":set preferred ", [":set preferred pareto", ":set preferred extreme"]),
        (":why ", [":why not"]),
        (":why not layo", [":why not layout"]),
        (":add wis", [":add wish"]),
        (":help least", [":help least_squares"]),
        (":load my r", [":load my rules.hclp"]),
    ],
)
def test_completions(completed, text, expected):
    assert completed(text) == expected


def test_the_programs_own_names_come_first(completed):
    assert completed("la")[:3] == ["layout", "law", "label"]


@pytest.mark.parametrize("whole", INPUTS)
def test_every_prefix_can_be_completed_and_highlighted(completed, whole):
    program = program_of(PROGRAM)
    for text in (whole[:length] for length in range(len(whole) + 1)):
        for result in completed(text):
            assert result.replace("'", "").startswith(text.replace("'", ""))
        assert "".join(piece for _, piece in fragments(program, text)) == text


def test_every_prefix_of_a_name_offers_the_name(completed):
    text = "best((layout(W), wish W = 1), [comparator(worst_case)])"
    for name in ("best", "layout", "wish", "comparator(", "worst_case"):
        start = text.index(name)
        for end in range(start + 1, start + len(name)):
            assert text[:start] + name in completed(text[:end])


def test_highlighting_knows_the_programs_levels():
    styles = {piece: style for style, piece in fragments(program_of(PROGRAM), ":add law X = weak")}
    assert (styles[":add"], styles["law"]) == ("class:hclp.command", "class:hclp.level")
    assert (styles["X"], styles["weak"]) == ("class:hclp.variable", "class:hclp.atom")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (text, True)
            for text in ("", "% note", "a.", "a. % note", "a. b.", ":why", "X = 'open.", "a.\n:set")
        ),
        *(
            (text, False)
            for text in ("a", "X = 1.5", "a. b", "a % b.", "a /* b.", "X = 0'.", "X =.. ", ":- a")
        ),
    ],
)
def test_the_tokenizer_decides_when_input_is_ready(text, expected):
    assert is_ready(program_of(), text) is expected

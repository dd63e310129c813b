import csv
import io
from fractions import Fraction
from html.parser import HTMLParser

import pandas as pd
import polars as pl
import pytest

import hclp
from tests.command.conftest import hclp as command  # noqa: F401
from tests.repl.conftest import typed  # noqa: F401

PAIRS = "member(X-Y, [1-a, 2.5-'b c'])"
ROTA = "R = [ann-[mon-early, tue-off], bo-[tue-late]], weak 1 > 2"


def ask(goal, **parameters):
    return hclp.Program().query(goal, **parameters)


def table(goal, **parameters):
    return hclp.Answers(ask(goal, **parameters)).report()


@pytest.mark.parametrize(
    ("goal", "lines"),
    [
        (PAIRS, "  X  Y|---  ---|  1  a|2.5  b c"),
        (
            "R = [ann-[mon-early, tue-off], bo-[tue-late]]",
            "R    mon    tue|---  -----  ----|ann  early  off|bo          late",
        ),
        ("R = [ann-[a, b], bo-[]]", "R    1  2|---  -  -|ann  a  b|bo"),
        ("R = [[1, 2], [3]], N = 2", "N|-|2||% R|1  2|-  -|1  2|3"),
        ("R = [ann-1, bo-2]", "R    value|---  -----|ann      1|bo       2"),
        ("R = [a-1-x, b-2-y]", "R  2  3|-  -  -|a  1  x|b  2  y"),
        ("R = [at(a, 1), at(b, 2)]", "% R|1  2|-  -|a  1|b  2"),
        ("R = [[9-10], [11-12]]", "% R|1|-----|9-10|11-12"),
        ("R = [[a-1, a-2]]", "% R|1    2|---  ---|a-1  a-2"),
        ("R = [x-['R'-1]]", "R  R'|-  --|x   1"),
        ("R = [a, 'B'], S = []", "R        S|-------  --|[a,'B']  []"),
        ("member(X, ['日本', 'a\\nb']), Y = 1", "X       Y|------  -|日本    1|'a\\nb'  1"),
        ("{X > 1}", "X  residual|-  --------|X  {X > 1}"),
        ("X = f(X)", "text|---------|X = f(X)."),
        ("true", "true."),
    ],
)
def test_layout(goal, lines):
    assert table(goal).splitlines() == lines.split("|")


def test_the_command_prints_tables(command):  # noqa: F811
    status, out, _ = command(
        "run", "-g", "member(X, [1r3, 2, 3]), weak X > 5", "-n", "2", "--digits", "1", "--format", "table"
    )
    assert status == 0 and out.splitlines()[:5] == [
        "answer     X",
        "------  ----",
        "     1  ~0.3",
        "     2     2",
        "% answer 1: gave up weak X > 5 at query:1 (~0.3 > 5)",
    ]
    assert out.endswith("there may be more (-n N, --all)\n")
    status, out, errors = command("run", "-g", "member(X, [1, a]), X > 0", "--format", "table")
    assert (status, out) == (2, "X\n-\n1\n") and "expected a number" in errors
    assert command("run", "-g", "fail", "--format", "table") == (1, "false.\n", "")
    assert "X\n-\n1\n% gave up" in command("run", "p.hclp", "-g", "p(X)", "--explain", "--format", "table")[1]


def test_csv_has_standard_output_to_itself(command):  # noqa: F811
    status, out, errors = command(
        "run", "-g", f"write(hello), member(N, [1, 2]), {ROTA}", "--format", "csv", "--explain"
    )
    assert (status, out) == (
        0,
        "answer,N,R,mon,tue\n1,1,ann,early,off\n1,1,bo,,late\n2,2,ann,early,off\n2,2,bo,,late\n",
    )
    assert "hello" in errors and "% answer 2: gave up weak 1 > 2" in errors and "impossible" in errors
    assert (
        command("run", "-g", "X = 1r3", "-g", "fail", "-g", "Y = 2", "--format", "csv", "--digits", "2")[1]
        == "X\n0.33\n\nY\n2\n"
    )


def test_the_repl(typed):  # noqa: F811
    printed = typed(
        f":set format table\n{PAIRS}.\n:set format csv\n{PAIRS}.\n:set format xml\n:unset format\nX = 1.\n"
    )
    assert [line for line in printed.splitlines() if not line.startswith("% format")] == [
        *table(PAIRS).splitlines(),
        *("X,Y", "1,a", "2.5,b c"),
        "error: expected text, table or csv, found xml",
        "X = 1.",
    ]


def test_text_stays_text_in_a_spreadsheet():
    texts = ["=1+1", "+1", "-2", "@x", " =A1", "\t=A1", 'a,"b"\r\nc', "x;=1"]
    written = hclp.Answers(ask("member(T, Ts), R = [T-[T-(-2)]]", Ts=texts)).to_csv()
    cells = {cell for row in csv.reader(io.StringIO(written, newline="")) for cell in row}
    assert cells >= {*("'" + text for text in texts[:6]), *texts[6:], "-2"}
    assert not {cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))} - {"-2"}
    assert ',"x;=1",' in written


def test_text_stays_text_in_html():
    class Page(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)

        def handle_data(self, data):
            texts.append(data)

    tags, texts, evil = set(), [], "<script>&amp;"
    answer = next(ask("R = [T-[T-f(T)]], weak T = x named T", T=evil))
    for shown in (answer, hclp.Answers([answer]), answer.explain(), answer.why_not("R = []")):
        Page().feed(shown._repr_html_())
    assert tags == {"table", "thead", "tbody", "tr", "th", "td", "pre"} and texts.count(evil) == 4


def test_pandas_and_polars_take_answers_as_rows():
    expected = {"X": [1, 2.5], "Y": ["a", "b c"]}
    assert pd.DataFrame(ask(PAIRS)).to_dict("list") == expected
    assert pd.DataFrame(hclp.Answers(ask(PAIRS))).to_dict("list") == expected
    assert pl.DataFrame(list(ask(PAIRS))).to_dict(as_series=False) == expected


def test_an_answer_is_a_mapping_and_always_true():
    answer = next(ask("X = 1"))
    assert answer.values == {"X": 1} and list(answer.values()) == [1] and list(answer.items()) == [("X", 1)]
    assert (answer.get("X"), answer.get("Y", 0), "X" in answer, len(answer)) == (1, 0, True, 1)
    assert next(ask("true")) and len({answer, next(ask("X = 1"))}) == 1


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(library):
    def columns(frame):
        assert type(frame).__module__.startswith(library)
        return {
            name: [None if pd.isna(v) is True else v for v in frame[name].to_list()] for name in frame.columns
        }

    assert columns(ask(PAIRS).to_frame(library=library)) == {"X": [1, 2.5], "Y": ["a", "b c"]}
    assert columns(ask("X = 1, fail").to_frame(library=library)) == {"X": []}
    assert columns(ask("member(X-Y, [''-1r4, 9007199254740993-1])").to_frame(library=library)) == {
        "X": [None, 2**53 + 1],
        "Y": [0.25, 1],
    }
    mixed = columns(ask("member(X, [a, 1r3, [1]])").to_frame(library=library))["X"]
    assert mixed == (["a", Fraction(1, 3), [1]] if library == "pandas" else ["a", "1r3", "[1]"])
    answer = next(ask(f"L = [1, 2], {ROTA} weight 2 named w"))
    assert columns(answer.to_frame("R", library=library)) == {
        "R": ["ann", "bo"],
        "mon": ["early", None],
        "tue": ["off", "late"],
    }
    assert columns(answer.to_frame("L", library=library)) == {"L": [1, 2]}
    wishes = columns(answer.given_up_frame(library=library))
    assert [wishes[name] for name in ("level", "name", "weight", "line")] == [["weak"], ["w"], [2], [1]]
    assert list(columns(next(ask("true")).given_up_frame(library=library))) == list(wishes)


def test_mistaken_frames():
    with pytest.raises(hclp.ConversionError, match="no variable 'Rota'; it has R"):
        next(ask(ROTA)).to_frame("Rota")
    with pytest.raises(hclp.ConversionError, match="pandas or polars"):
        ask("true").to_frame(library="os")


def test_a_frame_does_not_hide_a_stop():
    with pytest.warns(UserWarning, match="may lack answers"):
        frame = ask("between(1, inf, X), weak X < 0 weight X", time_limit=0.2).to_frame()
    assert frame.to_dict("list") == {"X": [1], "proven": [False]}


def test_reprs():
    program = hclp.loads("p(1). q.")
    query = program.query("p(X), numlist(1, 999, L)")
    assert repr(program) == "<Program with p/1, q/0>"
    assert repr(query) == "<Query p(X), numlist(1, 999, L): iterate for its answers>"
    answers = hclp.Answers(query)
    assert repr(answers).startswith("<Answers [<Answer X = 1, L = [1,2,") and len(repr(answers)) < 250


def test_the_time_for_a_table_comes_off_the_limit(command, monkeypatch):  # noqa: F811
    now, report = [0.0], hclp.Answers.report

    def slow_report(answers, **look):
        now[0] += len(answers)
        return report(answers, **look)

    monkeypatch.setattr("time.monotonic", lambda: now[0])
    monkeypatch.setattr(hclp.Answers, "report", slow_report)
    status, out, _ = command(
        "run", "-g", "between(1, inf, X)", "--all", "--time-limit", "100", "--format", "table"
    )
    assert status == 3 and "\n50\n" in out and now[0] <= 102


def test_csv_with_digits_has_every_rational_as_a_decimal(command):  # noqa: F811
    result = command("run", "-g", "X is 1r2, Y is 1r3, Z is -1r4", "--format", "csv", "--digits", "2")
    assert "0.50,0.33,-0.25" in result[1]

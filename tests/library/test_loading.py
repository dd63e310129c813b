import pytest

import hclp
from hclp.engine.builtins import BUILTINS
from hclp.library.autoload import CONSTRAINT_PREDICATES
from tests.asking import answers, program_of

TEXT = "% café\nsize(X) :-\n\tweak X = 'é'.\n"


def ask(program, goal):
    return [str(answer) for answer in program.query(goal)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(tmp_path, encoding, ending):
    path = tmp_path / "a file.hclp"
    path.write_bytes(TEXT.replace("\n", ending).encode(encoding))
    (answer,) = hclp.load(path).query("size(X), strong X = e")
    assert (str(answer), answer.given_up[0].line) == ("X = e.", 3)
    assert ask(hclp.load(path), "size(X)") == ["X = é."]


def test_loading_again_replaces_and_a_failed_load_changes_nothing(tmp_path):
    path = tmp_path / "p.hclp"
    program = program_of("other(1).")
    for text in ("p(1). q(1).", "p(2)."):
        path.write_text(text)
        program.load(path)
    path.write_text(
        ":- levels([required, wish]). :- op(700, xfx, ===>). :- assertz(d(1)). p(3). other(2). p("
    )
    with pytest.raises(hclp.LoadError):
        program.load(path)
    goal = "p(X), other(Y), weak Z = 1, \\+ current_predicate(q/1), \\+ current_predicate(d/1), \\+ current_op(_, _, ===>)"
    assert ask(program, goal) == ["X = 2, Y = 1, Z = 1."]


def test_files_load_files_beside_them(tmp_path):
    (tmp_path / "main.hclp").write_text(
        ":- initialization(assertz(ready)).\n:- ensure_loaded(data).\n:- [main]."
    )
    (tmp_path / "data.pl").write_text("datum(1).")
    assert ask(hclp.load(tmp_path / "main.hclp"), "ready, datum(X)") == ["X = 1."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a.\n:- atom_length(_, _).", "text:2: error: atom_length/2: a variable has no value"),
        (":- ensure_loaded(nowhere).", "text:1: error: ensure_loaded/1: the file nowhere does not exist"),
        ("weak _ = 1.", "belongs in the body of a rule"),
        (":- levels([law, required]).", "required first"),
        (":- comparator(nicest).", "unknown comparator nicest; expected one of unsatisfied_weight"),
    ],
)
def test_bad_programs(text, message):
    with pytest.raises(hclp.LoadError) as raised:
        hclp.loads(text)
    assert message in str(raised.value)


def test_warnings():
    warnings = []
    program_of("a(1).\nb.\na(2).\n:- weak _ = 1.", warnings).loads("b.", name="second")
    assert [warning.split(" warning: ")[0] for warning in warnings] == ["text:3:", "text:4:", "second:1:"]
    assert "clauses of a/1" in warnings[0]
    assert "use every/2 to keep them, or best/1" in warnings[1]
    assert "replaces the b/0 defined at text:2" in warnings[2]


def test_every_library_predicate_that_is_listed_exists():
    program = program_of()
    database = program._machine.database
    assert all(database.resolve(indicator).defined for indicator in database.exports())
    late = {
        key
        for key, builtin in BUILTINS.items()
        if builtin.function.__module__ == "hclp.library.constraints.stating"
    }
    assert late == set(CONSTRAINT_PREDICATES)
    assert answers("maplist(weak, [X = 1])") == ["X = 1."]


def test_a_stray_byte_does_not_garble_a_file(tmp_path):
    path = tmp_path / "mixed.hclp"
    path.write_bytes("p('Zürich').\r".encode() + b"% it\x92s\r")
    with pytest.raises(hclp.LoadError, match=r"mixed\.hclp:2: error: the file is in UTF-8, but this line"):
        hclp.load(path)


def test_a_pasted_name_that_looks_like_another_gets_a_warning():
    warnings = []
    program_of("% \ufb01ne\np('cafe\u0301').\np(\ufb01sh).\np(café).", warnings)
    assert [warning.split(", but")[0] for warning in warnings] == [
        "text:2: warning: this looks like 'café'",
        "text:3: warning: this looks like fish",
    ]


@pytest.mark.parametrize(
    "goal",
    [
        "assertz(d(7), _R), abolish(d/1), assertz(d(1)), assertz(d(2)), d(1), catch(erase(_R), error(_, _), true)",
        "assertz(d(3)), assertz(d(4)), (retract(d(_X)), _X == 3, abolish(d/1), fail ; true), assertz(d(1)), assertz(d(2))",
    ],
)
def test_a_clause_that_outlives_its_predicate_leaves_the_new_one_alone(goal):
    after = "once(d(1)), predicate_property(d(_), number_of_clauses(N))"
    assert answers(f"{goal}, {after}") == ["N = 2."]

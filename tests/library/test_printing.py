import hclp
from hclp.syntax import writer
from tests.asking import answers, error_of, program_of

SOURCE = """\
:- dynamic stock/2.

stock(Item, Count) :-
    (   sold(Item, Count),
        Count>0
    ->  true
    ;   \\+ ( weak Count=1 weight 2,
             known(Item)
           )
    ).
stock(bolt, "many").

"""


def test_a_listing_keeps_the_names_in_the_file(tmp_path, capsys):
    (tmp_path / "stock.pl").write_text(SOURCE)
    program = hclp.load(tmp_path / "stock.pl")
    assert next(program.query("listing(stock), assertz(seen(f(X, _, X))), listing([seen/1])"))
    assert capsys.readouterr().out == SOURCE + ":- dynamic seen/1.\n\nseen(f(A, _, A)).\n\n"


def test_portray_is_asked_about_every_part(capsys):
    answers(
        "print([secret(1), 'A']), format(' ~p ~q', [secret(2), secret(3)])",
        "portray(secret(_)) :- write(***).",
    )
    assert capsys.readouterr().out == "[***,'A'] *** secret(3)"


def test_in_is_written_as_an_operator_once_the_program_uses_it(capsys):
    answers("write([in(a, b), in-out])")
    answers("_ in 1..2, write(in(a, b))")
    assert capsys.readouterr().out == "[in(a,b),in-out]a in b"


def test_a_term_that_unfolds_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(writer, "MOST_TOKENS", 1000)
    program = "doubled(0, a) :- !.  doubled(N, f(T, T)) :- M is N - 1, doubled(M, T)."
    assert "cannot be written" in error_of("doubled(60, _T), write(_T)", program)


def test_messages_go_to_standard_error(capsys):
    warnings = []
    program = program_of(
        """:- multifile prolog:message//1.
        prolog:message(low(N)) --> ['only ~d'-[N], nl, left].
        message_hook(hidden, _, _).""",
        warnings,
    )
    goal = """print_message(warning, low(3)), print_message(informational, format('~w', [a])), print_message(error, hidden),
        print_message(silent, b), print_message(error, c), catch(atom_length(_, _), E, print_message(error, E))"""
    assert next(program.query(goal))
    assert capsys.readouterr() == ("", "Warning: only 3\nWarning: left\n% a\nERROR: Unknown message: c\n")
    assert warnings == [
        "error: atom_length/2: a variable has no value where one is needed (instantiation error)"
    ]

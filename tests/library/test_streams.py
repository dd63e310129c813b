import gc
import io
import os

import pytest

from hclp.library.environment import Environment
from hclp.library.streams import readers, sinks
from tests.asking import answers, error_of, program_of, run_command


@pytest.fixture(autouse=True)
def in_a_folder_with_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "terms.txt").write_text("one(X, Y, X).\nbad bad.\n'two\nlines'. % end\n")
    (tmp_path / "empty.txt").touch()


def formal_of(goal, text=""):
    (answer,) = answers(f"catch(({goal}), error(_E, _), true), (var(_E) -> E = none ; E = _E)", text)
    return answer.removeprefix("E = ").removesuffix(".")


HOLDING = [
    "open(f, write, O), writeq(O, 'é日'(\"s\")), write(O, '.'), close(O), open(f, read, I), read(I, 'é日'(\"s\")), read(I, end_of_file)",
    'open(f, write, O), write(O, ab), close(O), open(f, append, A), write(A, c), close(A), open(f, update, U), write(U, x), close(U), read_file_to_string(f, "xbc", [])',
    "open(f, write, O, [type(binary)]), put_byte(O, 255), put_byte(O, 10), close(O), open(f, read, I, [type(binary)]), peek_byte(I, 255), get_byte(I, 255), get_byte(I, 10), get_byte(I, -1)",
    "open(f, write, _, [alias(log), encoding(iso_latin_1), newline(dos)]), writeln(log, é), close(log), read_file_to_codes(f, [233, 13, 10], [type(binary)]), \\+ is_stream(log)",
    'open(f, write, O, [encoding(utf16le), bom(true)]), write(O, é), close(O), size_file(f, 4), open(f, read, I), read_string(I, _, "é"), stream_property(I, encoding(utf16le))',
    "open(f, write, O), set_output(O), write(a), (set_output(user_output), fail ; current_output(user_output)), set_output(O), close(O), current_output(user_output)",
    "open('terms.txt', read, I), read(I, _), catch(read(I, _), error(syntax_error(operator_expected), _), true), read(I, 'two\\nlines'), line_count(I, 4)",
    "open('terms.txt', read, I), read(I, _), \\+ read_term(I, _, [syntax_errors(quiet)]), read_term(I, _, [term_position(P)]), stream_position_data(line_count, P, 3), read_term(I, end_of_file, [comments([_-\"% end\"])])",
    "open('terms.txt', read, I), stream_property(I, position(P)), read_string(I, _, _), at_end_of_stream(I), set_stream_position(I, P), get_char(I, o), seek(I, -4, eof, _), get_char(I, e)",
    "open(f, write, O), write(O, é), stream_property(O, position(P)), write(O, ab), set_stream_position(O, P), write(O, x), close(O), read_file_to_string(f, \"éxb\", [])",
    "open(f, write, O), write(O, é), close(O), open(f, read, I), peek_char(I, é), set_stream(I, encoding(octet)), get_code(I, 195)",
    "see('terms.txt'), get_char(o), see(user), seeing(user), see('terms.txt'), get0(0'n), seen, seeing(user)",
    "tell(f), write('a. '), told, append(f), write('b. '), told, telling(user), read_file_to_terms(f, [a, b], [])",
    "with_output_to(string(S), (write(a), with_output_to(atom(b), write(b)), \\+ with_output_to(atom(_), fail), catch(with_output_to(atom(_), throw(x)), x, true), write(c))), S == \"ac\"",
    "open(f, write, O), (with_output_to(atom(_), true), set_output(O), fail ; current_output(O)), close(O)",
    "format(atom('<b> 1'), '<~@> ~W', [write(b), 1, []]), format(codes([0'a|T], T), a, [])",
    "X = f(X), format(atom('@(S_1,[S_1=f(S_1)])'), '~p', [X]), L = [a|L], format(atom('[a,a|...]'), '~W', [L, [max_depth(3)]])",
    "char_conversion(x, y), set_prolog_flag(char_conversion, true), term_to_atom(f(y, x), 'f(x, \\'x\\')'), current_char_conversion(x, y)",
    "set_prolog_flag(double_quotes, codes), term_to_atom([97], '\"a\"'), read_term_from_atom('\"a\"', a, [double_quotes(atom)])",
    "create_prolog_flag(depth, 1, []), create_prolog_flag(depth, 2, [keep(true)]), current_prolog_flag(depth, 1), current_prolog_flag(dialect, swi)",
    "text_concat(a, \"b\", \"ab\"), text_concat(X, b, ab), X == a, text_concat([a], b, [a, b]), string_bytes(é, [195, 169], utf8)",
    "make_directory_path(a/b), copy_file('terms.txt', 'a/t.pl'), rename_file('a/t.pl', 'a/u.pl'), directory_files(a, ['.', '..', b, 'u.pl']), expand_file_name('a/*.pl', ['a/u.pl']), delete_file('a/u.pl'), \\+ exists_file('a/u.pl'), delete_directory(a/b)",
    "absolute_file_name(terms, F, [extensions([txt]), access(read)]), is_absolute_file_name(F), same_file(F, 'terms.txt'), file_base_name(F, B), file_name_extension(terms, txt, B), file_directory_name(F, D), directory_file_path(D, B, F)",
    "tmp_file_stream(text, F, O), write(O, a), close(O), read_file_to_codes(F, `a`, []), tmp_file(x, G), \\+ exists_file(G), access_file(G, write)",
]  # fmt: skip


@pytest.mark.parametrize("goal", HOLDING)
def test_goals_that_hold(goal):
    assert answers(f"\\+ \\+ ({goal})") == ["true."]


ERRORS = {
    "open(_, read, _)": "instantiation_error",
    "open(f, red, _)": "domain_error(io_mode,red)",
    "open(missing, read, _)": "existence_error(source_sink,missing)",
    "open('.', write, _)": "permission_error(open,source_sink,'.')",
    "open('terms.txt', write, s)": "uninstantiation_error(s)",
    "open(f, write, _, [alias(user_error)])": "permission_error(open,source_sink,alias(user_error))",
    "open(f, write, _, [encoding(x)])": "domain_error(encoding,x)",
    "open('a\\0\\b', read, _)": "domain_error(file_name,'a\\x0\\b')",
    "open(f, write, _, [alias(s)]), close(s), nl(s)": "existence_error(stream,s)",
    "open(f, write, _, [alias(s)]), put_byte(s, 1)": "permission_error(output,text_stream,s)",
    "open('empty.txt', read, _, [alias(s), eof_action(error)]), get_char(s, _), get_char(s, _)": "permission_error(input,past_end_of_stream,s)",
    "open('empty.txt', read, _, [alias(s)]), get_char(s, _), get_char(s, _)": "none",
    "open(f, write, _S, [encoding(ascii)]), write(_S, é)": "io_error(write,'$stream'(3))",
    "get_char(user_output, _)": "permission_error(input,stream,user_output)",
    "set_stream_position(user_input, '$stream_position'(0, 1, 0, 0))": "permission_error(reposition,stream,user_input)",
    "term_to_atom(_, 'a b')": "syntax_error(operator_expected)",
    "delete_file(missing)": "existence_error(file,missing)",
    "set_prolog_flag(bounded, true)": "permission_error(modify,flag,bounded)",
    "set_prolog_flag(debug, 3)": "type_error(bool,3)",
    "set_prolog_flag(float_zero_div, infinity)": "domain_error(float_zero_div,infinity)",
    "format('~*c', [1000000000000, 0'a])": "resource_error(text_length)",
}  # fmt: skip
ISO_ERRORS = {
    "open(f(x), read, _)": "domain_error(source_sink,f(x))",
    "open(f, write, _, [bar])": "domain_error(stream_option,bar)",
    "open(f, write, _, [eof_action(x)])": "domain_error(stream_option,eof_action(x))",
    "open(f, append, _, [reposition(true)])": "permission_error(open,source_sink,reposition(true))",
    "close(user_input, [foo(x)])": "domain_error(close_option,foo(x))",
    "current_output(user_output)": "domain_error(stream,user_output)",
    "stream_property(_, foo)": "domain_error(stream_property,foo)",
    "get_char(1)": "type_error(in_character,1)",
    "get_code(p)": "type_error(integer,p)",
    "peek_code(-2)": "representation_error(in_character_code)",
    "get_byte(256)": "type_error(in_byte,256)",
    "put_char(65)": "type_error(character,65)",
    "put_code(-1)": "representation_error(character_code)",
    "open(f, write, _, [alias(s), type(binary)]), nl(s)": "permission_error(output,binary_stream,s)",
    "open('empty.txt', read, _S, [alias(s)]), read(s, _), stream_property(_S, end_of_stream(past)), read(s, _)": "permission_error(input,past_end_of_stream,s)",
    "read_term(_, [bar])": "domain_error(read_option,bar)",
    "write_term(a, [quoted(1)])": "domain_error(write_option,quoted(1))",
    "write_term(a, [variable_names([1 = _V])])": "domain_error(write_option,variable_names([1=_]))",
    "char_conversion(ab, a)": "representation_error(character)",
    "atom_length(12, _)": "type_error(atom,12)",
    "atom_length(a, -1)": "domain_error(not_less_than_zero,-1)",
    "atom_chars(_, [a, 1])": "type_error(character,1)",
    "atom_codes(_, [-1])": "representation_error(character_code)",
    "atom_concat(1, a, _)": "type_error(atom,1)",
    "sub_atom(abc, _, _, _, 2)": "type_error(atom,2)",
    "number_chars(-1, [/, *, *, /, -, '1'])": "none",
    "number_chars(_, ['1', e, '1'])": "syntax_error(illegal_number)",
    "op(200, xf, +)": "permission_error(create,operator,+)",
    "op(200, xfy, {})": "permission_error(create,operator,{})",
    "op(999, xfy, '|')": "permission_error(create,operator,'|')",
    "current_op(a, _, _)": "domain_error(operator_priority,a)",
    "set_prolog_flag(date, x)": "domain_error(prolog_flag,date)",
    "set_prolog_flag(unknown, x)": "domain_error(flag_value,unknown+x)",
    "current_prolog_flag(date, _)": "domain_error(prolog_flag,date)",
    **{f"term_to_atom(_, '{text}')": "syntax_error(operator_clash)" for text in ("f(a :- b)", "- = -", "[- | a = -]", "a = \\\\+ b")},
    **{f"term_to_atom(_, '{text}')": "syntax_error(illegal_number)" for text in ("1_000", "1e3")},
    "term_to_atom(_, '\"\\\\e\"')": "syntax_error(illegal_character)",
    "term_to_atom(_, 'f(-, [- | -], (-) = (-), {(-)}, - - a)')": "none",
}  # fmt: skip


@pytest.mark.parametrize("goal", ERRORS)
def test_errors(goal):
    assert formal_of(goal) == ERRORS[goal]
    assert os.path.getsize("terms.txt")


@pytest.mark.parametrize("goal", ISO_ERRORS)
def test_errors_under_the_iso_flag(goal):
    assert formal_of(goal, ":- set_prolog_flag(iso, true).") == ISO_ERRORS[goal]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_is_an_error_that_closes_the_stream():
    goal = "open('/dev/full', write, _, [alias(s)]), write(s, a), close(s)"
    assert "could not write" in error_of(goal) and "No space left on device" in error_of(goal)
    assert answers(f"catch(({goal}), error(io_error(write, _), _), \\+ is_stream(s))") == ["true."]
    assert answers(goal.replace("close(s)", "close(s, [force(true)])")) == ["true."]


@pytest.mark.skipif(not os.path.exists("/dev/fd"), reason="there is no /dev/fd")
def test_a_closed_pipe_is_an_error():
    reading, writing = os.pipe()
    program = program_of(f":- open('/dev/fd/{writing}', write, _, [alias(s)]).")
    os.close(reading)
    os.close(writing)
    goal = "catch((write(s, a), flush_output(s)), error(io_error(write, _), context(_, Why)), true)"
    assert str(next(program.query(goal))) == "Why = 'Broken pipe'."


def test_a_syntax_error_in_a_file_has_its_place():
    assert error_of("read_file_to_terms('terms.txt', _, [])").startswith(
        "terms.txt:2:5: syntax error: expected an"
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("chunk", [5, 1000])
def test_files_are_read_as_they_were_saved(encoding, chunk, tmp_path, monkeypatch):
    monkeypatch.setattr(readers, "_CHUNK", chunk)
    (tmp_path / "f").write_bytes("thé €\r\nf('a. b', 1.5).\r\ng. h.".encode(encoding))
    goal = "open(f, read, _S), read_line_to_string(_S, L), read(_S, A), read(_S, B), read(_S, C), line_count(_S, N)"
    assert answers(goal) == ["L = \"thé €\", A = f('a. b',1.5), B = g, C = h, N = 3."]


def test_standard_input_is_read_no_further_than_is_needed(monkeypatch):
    monkeypatch.setattr("sys.stdin", typed := io.StringIO("f(a,\n'b.\nc').\nline\nleft\n"))
    program = program_of()
    assert str(next(program.query("read(X)"))) == "X = f(a,'b.\\nc')."
    assert str(next(program.query("read_line_to_string(user_input, X)"))) == 'X = "line".'
    assert typed.read() == "left\n"
    assert str(next(program.query("read(X), get_char(Y)"))) == "X = end_of_file, Y = end_of_file."


def test_streams_and_flags_belong_to_one_program():
    first = program_of(":- open(f, write, _, [alias(s)]), set_prolog_flag(mine, 1).")
    assert list(first.query("is_stream(s)")) and not answers("is_stream(s) ; current_prolog_flag(mine, _)")


def test_a_file_that_is_left_open_is_not_lost(tmp_path):
    answers("tell(dropped), write(a)")
    gc.collect()
    assert run_command("run", "empty.txt", "-g", "open(halted, write, S), write(S, b), halt").returncode == 0
    assert [(tmp_path / name).read_text() for name in ("dropped", "halted")] == ["a", "b"]


def test_names_and_text_are_utf8_under_any_locale(tmp_path):
    (tmp_path / "save.pl").write_text("save :- tell('é'), write('日'), told.", "utf-8")
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert run_command("run", "save.pl", "-g", "save", env=ascii_only).returncode == 0
    assert (tmp_path / "é").read_text("utf-8") == "日"


def test_a_muted_query_writes_nothing(tmp_path, capsys):
    program = program_of(":- open(f, write, _, [alias(s)]).")
    with program._machine.shared(Environment).muted():
        assert next(
            program.query(
                "write(a), write(s, b), tell(g), write(c), delete_file('empty.txt'), read(end_of_file)"
            )
        )
    assert next(program.query("line_position(user_output, 0), write(d), write(s, e), close(s)"))
    assert (capsys.readouterr().out, (tmp_path / "f").read_text()) == ("d", "e")
    assert sorted(os.listdir()) == ["empty.txt", "f", "terms.txt"]


def test_a_text_that_doubles_is_refused(monkeypatch):
    monkeypatch.setattr(sinks, "LONGEST_TEXT", 1000)
    for step in ("atom_concat(A, A, B)", "atomic_list_concat([A, A], B)", "format(atom(B), '~w~w', [A, A])"):
        assert formal_of("grow(a)", f"grow(A) :- {step}, grow(B).") == "resource_error(text_length)"


def test_csv_files_follow_their_encoding(tmp_path):
    path, options = tmp_path / "latin.csv", "[encoding(iso_latin_1)]"
    goal = f"csv_write_file('{path}', [row('Ã©')], {options}), csv_read_file('{path}', [row(X)], {options})"
    assert answers(goal) == ["X = 'Ã©'."] and path.read_bytes() == b"\xc3\xa9\r\n"

"""Seeded random calls of the ISO and text built-ins give SWI-Prolog's solutions, output or error term.

A call is a template in which each ``<kind>`` is replaced by a random term of that kind. Now and then
an argument is a variable or a term of another kind, so that every mode and error is reached.
"""

import random
import re

import pytest

from tests.differential.swipl import ROUNDS, needs_swipl, printed_by_hclp, printed_by_swipl

pytestmark = needs_swipl

DRIVER = r"""
:- encoding(utf8).
:- style_check(-singleton).
:- op(700, xfx, likes), op(200, xfy, ¬), op(900, fy, not), op(150, yf, !).
show(Term) :- \+ \+ ( numbervars(Term, 0, _), writeq(Term), write(' ') ).
try(Goal) :-
    term_variables(Goal, Unknowns),
    catch(forall(limit(6, Goal), show(Unknowns)), error(Formal, _), show(Formal)), format('~n====~n').
run :- forall(case(Goal), try(Goal)).

% These keep streams and the numbers of variables, which differ, out of what is shown.
named(Goal) :- \+ \+ ( numbervars(Goal, 0, _), Goal ).
on(Text, Steps) :- open_string(Text, In), steps(Steps, In), close(In).
on_file(Text, Options, Steps) :-
    tmp_file(case, File), open(File, write, Out), write(Out, Text), close(Out),
    open(File, read, In, Options), steps(Steps, In), close(In), delete_file(File).
steps([], _).
steps([Step|Steps], Stream) :-
    Step =.. [Name|Arguments], Goal =.. [Name, Stream|Arguments],
    catch(( Goal -> true ; write(no) ), error(Formal, _), ( functor(Formal, Kind, _), write(Kind) )),
    steps(Steps, Stream).
again(Stream, Char) :- stream_property(Stream, position(Here)), read_string(Stream, 3, _), set_stream_position(Stream, Here), get_char(Stream, Char).
parsed(Text, Term) :- catch(term_to_atom(Term, Text), error(syntax_error(_), _), Term = unreadable).
with_op(Priority, Type, Name, Found) :- op(Priority, Type, Name), findall(P-T, current_op(P, T, zz), Found), forall(member(_-T, Found), op(0, T, zz)).
:- dynamic fact/1, fact/2.
fixed(1). fixed(2).
after(Goal, Clauses) :-
    retractall(fact(_)), assertz(fact(1)), assertz(fact(f(_))), assertz((fact(X) :- fixed(X))),
    Goal, findall(A-B, clause(fact(A), B), Clauses).
"""

# The alternatives of each kind, with two spaces between.
KINDS = {
    "atom": "a  abc  ''  'a b'  'Ab'  'é日'  '12'  ab  b  +  'a-b-c'  -  aba",
    "string": '"abc"  ""  "a b"  "12"  "b"  " a, b ,,c "  "É"  "ab"',
    "number": "0  12  -3  1.5  1.0e20  1r3  123456789012345678901234567890",
    "atomic": "<atom>  <atom>  <string>  <number>",
    "list": "[a,b]  `ab`  `12`  ['1','2']  [a|_]  [a,_]  [0'a|_]  [a,1]  [ab]  [a|b]",
    "text": "<atomic>  <atomic>  <list>",
    "numeral": '"12"  "-7"  "+3"  "- 1"  "1.5e3"  "1e3"  "0x1A"  "0\'a"  "1_000"  "1."  "a"  ""  "1r2"  "1.0Inf"  "2\'11"',
    "n": "0  1  2  3  _  _  -1",
    "count": "0  1  2  3  5",
    "char": "a  'A'  '1'  ' '  '_'  é  '.'  '\\n'  0'f  '\\''  +",
    "class": "alnum  alpha  csym  csymf  digit  digit(_)  xdigit(_)  space  white  upper  lower  upper(_)  lower(_)  punct  "
    "graph  print  cntrl  ascii  end_of_line  newline  to_lower(_)  to_upper(_)  to_lower(<char>)  upper(<char>)",
    "parts": "[]  [<atomic>]  [<atomic>,<atomic>,<atomic>]  [a,_]  [a|_]  [f(x)]",
    "marks": '""  ","  " "  ", "  "ab"  " ,a"',
    "fields": '"a,b"  " a , b ,, c "  ""  ",a,"  " "  "ab ba"  "a\\x20\\ b"  ", ,"',
    "other": "_  _  _  _  f(x)  <text>",
    "leaf": "a  'B c'  1  -1  2.5  -0.0  \"s\"  []  {}  X  Y  (-)  (\\+)  (=)  (dynamic)  (',')  ('|')  (;)  'it''s'  '\\n'  1r3  in  weak",
    "infix": "+  -  *  ^  **  =  ','  ;  ->  :-  :  mod  is  likes  ¬  '|'  -->  /  =..  in",
    "prefix": "-  -  +  \\+  \\  dynamic  :-  not  !  f  {}  $",
    "small": "<leaf>  <leaf>  <prefix>(<leaf>)  <infix>(<leaf>,<leaf>)  [<leaf>,<leaf>]",
    "term": "<prefix>(<small>)  <infix>(<small>,<small>)  <infix>(<small>,<small>)  f(<small>,<small>)  [<small>,<small>|<leaf>]",
    "goal": "a  b(X,<small>)  =(X,<small>)  !  c(Y,[<long>,<long>],g(<long>))  \\+(<body>)  findall(X,<body>,Y)",
    "body": "<goal>  <goal>  <goal>  <goal>  (<goal>,<goal>)  (<goal> ; <goal>)  (<goal> -> <goal> ; <goal>)",
    "long": "a_name_of_some_length  'An atom that takes up a good part of a line'  f(<small>,X)",
    "option": "quoted(true)  ignore_ops(true)  max_depth(<count>)  spacing(next_argument)  priority(200)  numbervars(true)  "
    "fullstop(true)  nl(true)  cycles(true)  unknown(1)",
    "column": "a  bcd  ~t  ~t  ~`-t  ~5|  ~12|  ~|  ~4+  ~+  ~n  \\n  \\t  ~N  ~~",
    "figure": "~d  ~2d  ~D  ~1D  ~0f  ~2f  ~f  ~3e  ~e  ~g  ~8r  ~16R  ~I  ~a  ~w  ~q  ~p  ~k  ~s  ~c  ~2c  ~i  ~z",
    "value": "0  7  -45  1034567  65  0.5  2.5  -1.005  1.0e10  1r3  -5r2  100000000000000000000  abc  \"ab\"  `ab`  f(1)",
    "content": '""  "a"  "ab\\ncd\\n"  "f(X, Y, X). g.\\n"  "a b. c. % d"  "é,日\\r\\n\\nz"  "1. \'x\\ny\'. [_A]."',
    "step": "get_char(_)  peek_char(_)  get_code(_)  peek_code(_)  read(_)  read_line_to_string(_)  read_line_to_codes(_)  "
    "read_string(2,_)  read_string(_,_)  read_string(\",\\n\",\" \",_,_)  at_end_of_stream  line_count(_)  line_position(_)  "
    "character_count(_)  read_term(_,[variable_names(_),singletons(_),variables(_)])  skip(b)  peek_string(2,_)  put_char(a)",
    "phrase": "a  X  1  1.5  0\\'a  f(a,<sign>1)  (a<joint>b)  [a|X]  f(+)  (-)  \\'-\\'  \"s\"  (a  a)  1e  [a,]  ({a})",
    "sign": "\\s  \\s  \\s  -  -\\s  +",
    "joint": "-  *  ^  =  ,  :-  ;  \\smod\\s  |",
    "gap": "\\s  \\s  \\n",
    "simple": "a  b  1  1.0  2  \"a\"  X  Y  f(X)  f(a)  f(Y,X)  g(a,b)  [X|Y]  [a,b]  f(X,X)",
    "head": "fact(1)  fact(_)  fact(f(a))  fact(2)  fixed(_)  atom(_)  _  3",
    "clause": "<head>  (<head>:-true)  (<head>:-fixed(_))  (fact(X):-X)  (fact(_):-1)",
}  # fmt: skip

CALLS = {
    "conversions": """
        atom_length(<text?>,<n?>)  string_length(<text?>,<n?>)  atom_chars(<atomic?>,<list?>)  atom_codes(<atomic?>,<list?>)
        char_code(<char?>,<n>)  char_code(_,<simple>)  number_codes(<number?>,<numeral?>)  number_chars(<number?>,<list?>)  name(<atomic?>,<list?>)
        name(_,<numeral>)  number_codes(_," 12")  atom_number(<numeral?>,<number?>)  number_string(<number?>,<numeral?>)  atom_string(<text?>,<text?>)
        string_to_atom(<text?>,<text?>)  string_chars(_,<list?>)  string_chars(<text>,_)  string_codes(<atomic>,<list?>)  text_to_string(<text>,_)
        upcase_atom(<atomic>,<atom?>)  term_to_atom(_,'[]')  atom_length('[]',_)  atom_string('[]',_)  format('[]')
         downcase_atom(<atomic>,_)  string_upper(<atomic>,_)  string_lower(<atomic>,<string?>)
        char_type(<char>,<class>)  code_type(<char>,<class>)  char_type(_,<class>)
    """,
    "substrings": """
        atom_concat(<atomic?>,<atomic?>,<atomic?>)  string_concat(<atomic?>,<atomic?>,<atomic?>)  atomic_concat(<atomic>,<atomic>,_)
        sub_atom(<atomic>,<n>,<n>,<n>,<atom?>)  sub_atom(<atomic?>,<n?>,_,<n>,_)  sub_string(<atomic>,_,<n>,_,<atomic?>)
        atomic_list_concat(<parts?>,<atomic?>)  atomic_list_concat(<parts?>,<atomic?>,<atomic?>)  string_code(<n>,<text>,_)
        split_string(<fields>,<marks>,<marks>,_)  split_string(<fields?>,<marks>,<marks?>,_)  normalize_space(atom(_),<fields>)
        sub_atom_icasechk(<atomic>,_,ab)
    """,
    "writing": """
        named(write(<term>))  named(writeq(<term>))  named(writeq(<term>))  named(print(<term>))  write_canonical(<term>)
        named(write_term(<term>,[<option>,<option>]))  named(term_to_atom(<term>,_))  portray_clause((h(X) :- <body>,<body>))
        portray_clause(f(<term>))  tab(<count>-1)  put_char(<char>)  write_term(a,[quoted(<atomic>)])
    """,
    "formats": """
        format("<column><column><column><column><column><column><column>.")  format("<figure>",[<value>])
        format("~w<column><figure><column>",[<value>,<value>])  format(atom(_),"<figure> <figure>",[<value>,<value>])
        format("~*c",[<n>,<char>])  named(format(<text?>,<simple>))  with_output_to(string(_),named(print(<small>)))
    """,
    "reading": """
        on(<content>,[<step>,<step>,<step>,<step>])  on_file(<content>,[],[<step>,<step>,again(_),<step>,get_byte(_)])
        on_file(<content>,[type(binary)],[get_byte(_),peek_byte(_),get_byte(_)])  atom_to_term(<content>,_,_)
        parsed('<phrase>',_)  parsed('<sign><phrase><gap><joint><gap><sign><phrase>',_)
        with_op(<priority>,<type?>,<name>,_)  current_op(<priority>,<type?>,mod)
    """,
    "terms": """
        functor(<simple?>,<atomic?>,<n?>)  arg(<count?>,<simple>,<simple?>)  =..(<simple>,_)  =..(_,<parts>)  =..(_,[<simple>,<simple>])
        copy_term(<simple>,<simple>)  term_variables(<small>,_)  compare(_,<ground>,<ground>)  compare(<other>,1,2)
        subsumes_term(<simple>,<simple>)  unify_with_occurs_check(<simple>,<simple>)  =@=(<simple>,<simple>)
        ==(<simple>,<simple>)  msort([<ground>,<ground>,<ground>],_)  sort(<list?>,<list?>)  keysort(<list?>,_)
        compound_name_arguments(<simple>,_,_)  compound_name_arguments(_,<atomic>,[a])  <test>(<other>)
    """,
    "database": """
        after(assertz(<clause>),_)  after(asserta(<clause>),_)  after(retract(<clause>),_)  after(retractall(<head>),_)
        after(clause(<head>,_),_)  abolish(/(<atomic>,<count>))  current_predicate(/(fixed,<count>))  current_predicate(/(fixed,_))
    """,
}
KINDS |= {
    "priority": "0  200  400  400  1200  1201  -1  _  a  2.5",
    "type": "xfx  fy  yf  yfx  yfy",
    "name": "zz  [zz]  ','  '|'  [_]  _  1",
    "ground": "<atomic>  <atomic>  f(<atomic>)  g(a,b)  [a]  1.0  1",
    "test": "var  nonvar  atom  atomic  number  integer  float  compound  callable  is_list  ground  string",
}


def filled(template, choose):
    def choice(match):
        kind = "other" if match[2] and choose.random() < 0.45 else match[1]
        return filled(choose.choice(KINDS[kind].split("  ")), choose)

    return re.sub(r"<([a-z]+)(\??)>", choice, template)


def calls_of(subject, seed):
    choose = random.Random(f"{subject} {seed}")
    templates = re.split(r"\s\s+", CALLS[subject].strip())
    return [filled(choose.choice(templates), choose) for _ in range(400)]


def differences(calls, folder):
    path = folder / "calls.pl"
    path.write_text(DRIVER + "".join(f"case(({call})).\n" for call in calls), "utf-8")
    theirs, ours = (run(path, "run").split("\n====\n")[:-1] for run in (printed_by_swipl, printed_by_hclp))
    return [row for row in zip(calls, theirs, ours, strict=True) if row[1] != row[2]]


@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("subject", CALLS)
def test_calls_give_the_same_results(subject, seed, tmp_path):
    assert differences(calls_of(subject, seed), tmp_path) == []

:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

log("12:00:01 GET /index.html 200 512\n12:00:09 POST /login 401 87\n12:01:30 GET /img/a.png 200 20480\n12:02:00 GET /missing 404 0\n").

entries([]) --> eos, !.
entries([E|Es]) --> entry(E), eol, entries(Es).

entry(hit(Seconds, Method, Path, Status, Bytes)) -->
    sequence(integer, `:`, [H, M, S]), { Seconds is 3600 * H + 60 * M + S }, whites,
    nonblanks(MC), { atom_codes(Method, MC) }, whites,
    string_without(` `, PC), { string_codes(Path, PC) }, whites,
    integer(Status), whites, integer(Bytes).

main :-
    log(Text), string_codes(Text, Codes), phrase(entries(Es), Codes),
    maplist([E]>>(print(E), nl), Es),
    partition([hit(_, _, _, S, _)]>>(S < 400), Es, Good, Bad), maplist(length, [Good, Bad], Sizes), writeln(Sizes),
    forall(( member(hit(_, _, P, _, _), Good), file_base_name(P, Base), file_name_extension(Stem, Ext, Base) ), writeln(Stem/Ext)),
    open_string(Text, In), read_line_to_codes(In, Line), close(In), format("~s~n", [Line]),
    with_output_to(string(Out), forall(member(hit(T, _, _, _, _), Es), format("~d;", T))),
    split_string(Out, ";", "", Fields), convlist([F, N]>>number_string(N, F), Fields, Times), print(Times), nl.
:- initialization(main).

:- module(strings, [string_lines/2, indent_lines/3, dedent_lines/3]).

string_lines(String, Lines) :-
    (   var(String)
    ->  must_be(list, Lines), append(Lines, [""], Parts), joined_lines(Parts, String)
    ;   split_string(String, "\n", "", Parts), ( append(Ended, [""], Parts) -> Lines = Ended ; Lines = Parts )
    ).

joined_lines(Lines, String) :- atomic_list_concat(Lines, '\n', Text), atom_string(Text, String).

indent_lines(Margin, Text, Indented) :-
    split_string(Text, "\n", "", Lines), maplist(indented_line(Margin), Lines, Moved), joined_lines(Moved, Indented).

indented_line(Margin, Line, Moved) :- ( margin_width(Line, _) -> string_concat(Margin, Line, Moved) ; Moved = Line ).

dedent_lines(Text, Dedented, _) :-
    split_string(Text, "\n", "", Lines), convlist(margin_width, Lines, Widths),
    ( min_list(Widths, Least) -> true ; Least = 0 ),
    maplist(dedented_line(Least), Lines, Moved), joined_lines(Moved, Dedented).

dedented_line(Width, Line, Moved) :- ( sub_string(Line, Width, _, 0, Rest) -> Moved = Rest ; Moved = "" ).

% Fails on a blank line.
margin_width(Line, Width) :- sub_atom(Line, Width, 1, _, Char), Char \== ' ', Char \== '\t', !.

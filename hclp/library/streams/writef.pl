:- module(writef, [writef/1, writef/2, swritef/2, swritef/3]).

writef(Layout) :- writef(Layout, []).
writef(Layout, Arguments) :- text_to_string(Layout, Text), string_chars(Text, Chars), writef_chars(Chars, Arguments).

swritef(String, Layout) :- swritef(String, Layout, []).
swritef(String, Layout, Arguments) :- with_output_to(string(String), writef(Layout, Arguments)).

writef_chars([], _).
writef_chars([Char|Chars], Arguments) :-
    (   Char == '%', writef_directive(Arguments, Others, Chars, Rest) -> writef_chars(Rest, Others)
    ;   Char == (\), writef_escape(Meant, Chars, Rest) -> put_char(Meant), writef_chars(Rest, Arguments)
    ;   put_char(Char), writef_chars(Chars, Arguments)
    ).

writef_directive(Terms, Terms) --> [f], { flush_output }.
writef_directive([Term, Times|Terms], Terms) --> [r], { Count is Times, forall(between(1, Count, _), write(Term)) }.
writef_directive([Term|Terms], Terms) -->
    [Name],
    { memberchk(Name-Format, [w-'~w', q-'~q', d-'~k', p-'~p', t-'~p', s-'~s', n-'~c']), format(Format, [Term]) }.
writef_directive([Term|Terms], Terms) -->
    writef_number(Width), [Letter],
    {   downcase_atom(Letter, Side), memberchk(Side, [l, r, c]),
        ( is_list(Term), maplist(writef_is_printable, Term) -> Format = '~s' ; Format = '~w' ),
        format(string(Text), Format, [Term]), string_length(Text, Length), Room is Width - Length,
        writef_margins(Side, Room, Before, After), tab(Before), write(Text), tab(After)
    }.

writef_is_printable(Code) :- integer(Code), ( between(32, 126, Code) ; between(9, 10, Code) ), !.

% A full column still has a space on each side that is padded.
writef_margins(l, Room, 0, max(1, Room)).
writef_margins(r, Room, max(1, Room), 0).
writef_margins(c, Room, Before, max(1, Room - Before)) :- Before is max(1, (Room + 1) // 2).

writef_escape(Char) --> [Name], { memberchk(Name-Char, [n-'\n', l-'\n', r-'\n', t-'\t', '%'-'%', (\)-(\)]) }.
writef_escape(Char) --> writef_number(Code), { Code < 128, char_code(Char, Code) }.

writef_number(Number, Chars, Rest) :-
    member(Digits, [[_, _, _], [_, _], [_]]), append(Digits, Rest, Chars),
    forall(member(Digit, Digits), char_type(Digit, digit)), !,
    number_chars(Number, Digits).

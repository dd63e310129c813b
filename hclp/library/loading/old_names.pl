% What textbooks and older programs call the predicates of today.
:- module(old_names, [
    concat/3, concat_atom/2, concat_atom/3, checklist/2, sublist/3, merge/3, merge_set/3, write_ln/1,
    writef/1, writef/2, string_to_list/2, atomics_to_string/2, atomics_to_string/3,
    is_alpha/1, is_alnum/1, is_digit/1, is_space/1, is_white/1, is_punct/1, is_lower/1, is_upper/1,
    to_lower/2, to_upper/2
]).
:- meta_predicate checklist(1, +), sublist(1, +, ?).

concat(Front, Back, Whole) :- atom_concat(Front, Back, Whole).
concat_atom(Parts, Whole) :- atomic_list_concat(Parts, Whole).
concat_atom(Parts, Separator, Whole) :- atomic_list_concat(Parts, Separator, Whole).

string_to_list(String, Codes) :- string_codes(String, Codes).

atomics_to_string(Parts, String) :- atomics_to_string(Parts, '', String).
atomics_to_string(Parts, Separator, String) :- atomic_list_concat(Parts, Separator, Whole), atom_string(Whole, String).

checklist(Goal, List) :- maplist(Goal, List).
sublist(Goal, List, Passed) :- include(Goal, List, Passed).

merge(List, Other, Merged) :- append(List, Other, Both), msort(Both, Merged).
merge_set(Set, Other, Union) :- ord_union(Set, Other, Union).

write_ln(Term) :- writeln(Term).

writef(Layout) :- writef(Layout, []).
writef(Layout, Arguments) :- text_to_string(Layout, Text), string_chars(Text, Chars), writef_chars(Chars, Arguments).

writef_chars([], _).
writef_chars([Char|Chars], Arguments) :-
    (   Char == '%', Arguments = [Term|Others], writef_directive(Format, Chars, Rest)
    ->  format(Format, [Term]), writef_chars(Rest, Others)
    ;   Char == (\), Chars = [Name|Rest], memberchk(Name-Meant, [n-'\n', l-'\n', r-'\r', t-'\t', '%'-'%', (\)-(\)])
    ->  put_char(Meant), writef_chars(Rest, Arguments)
    ;   put_char(Char), writef_chars(Chars, Arguments)
    ).

writef_directive(Format) --> [Name], { memberchk(Name-Format, [w-'~w', d-'~q', p-'~p', s-'~s', n-'~c']) }.
writef_directive(Format) -->
    digits([First|Digits]), [Side],
    {   upcase_atom(Side, Name), memberchk(Name-Field, ['L'-'~w~t', 'R'-'~t~w', 'C'-'~t~w~t']),
        append(['~|', Field, '~', First|Digits], [+], Parts), atomic_list_concat(Parts, Format)
    }.

is_alpha(Code) :- code_type(Code, alpha).
is_alnum(Code) :- code_type(Code, alnum).
is_digit(Code) :- code_type(Code, digit).
is_space(Code) :- code_type(Code, space).
is_white(Code) :- code_type(Code, white).
is_punct(Code) :- code_type(Code, punct).
is_lower(Code) :- code_type(Code, lower).
is_upper(Code) :- code_type(Code, upper).

to_lower(Code, Lower) :- ( code_type(Code, upper(Own)) -> Lower = Own ; Lower = Code ).
to_upper(Code, Upper) :- ( code_type(Code, lower(Own)) -> Upper = Own ; Upper = Code ).

% What textbooks and older programs call the predicates of today.
:- module(old_names, [
    concat/3, concat_atom/2, concat_atom/3, checklist/2, sublist/3, merge/3, merge_set/3, write_ln/1,
    flush/0, pow/3, string_to_list/2, atomics_to_string/2, atomics_to_string/3,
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

flush :- flush_output.

pow(Base, Exponent, Power) :- Power is Base ** Exponent.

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

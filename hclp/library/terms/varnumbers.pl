:- module(varnumbers, [varnumbers/2, varnumbers/3, varnumbers_names/3, max_var_number/3, var_number/2]).

varnumbers(Term, Copy) :- varnumbers(Term, 0, Copy).
varnumbers(Term, Start, Copy) :- foldsubterms(numbered_variable(Start), Term, Copy, t, _).

numbered_variable(Start, '$VAR'(Number), Variable, Before, After) :-
    integer(Number), Number >= Start, named_variable('$VAR'(Number), Variable, Before, After).

varnumbers_names(Term, Copy, Names) :-
    foldsubterms(named_variable, Term, Copy, t, Variables),
    assoc_to_list(Variables, Pairs), maplist(pair_as_equation, Pairs, Names).

named_variable('$VAR'(Name), Variable, Before, After) :-
    ( get_assoc(Name, Before, Known) -> Variable = Known, After = Before ; put_assoc(Name, Before, Variable, After) ).

pair_as_equation(Name-Variable, Name = Variable).

var_number(Term, Number) :- nonvar(Term), Term = '$VAR'(Number).

max_var_number(Term, Start, Most) :- foldsubterms(higher_var_number, Term, Start, Most).

higher_var_number('$VAR'(Number), Before, After) :- integer(Number), After is max(Before, Number).

:- module(terms, [
    mapargs/3, mapsubterms/3, mapsubterms_var/3, foldsubterms/4, foldsubterms/5, same_functor/2, same_functor/3,
    same_functor/4, subsumes/2, subsumes_chk/2, variant/2, term_subsumer/3
]).
:- meta_predicate
    mapargs(2, ?, ?), mapsubterms(2, ?, ?), mapsubterms_var(2, ?, ?), foldsubterms(3, +, +, -),
    foldsubterms(4, +, ?, +, -).

mapargs(Goal, Term, Mapped) :-
    same_functor(Term, Mapped), Term =.. [_|Old], Mapped =.. [_|New], maplist(Goal, Old, New).

mapsubterms(Goal, Term, Mapped) :-
    (   var(Term) -> Mapped = Term
    ;   call(Goal, Term, Mapped) -> true
    ;   mapargs(mapsubterms(Goal), Term, Mapped)
    ).

mapsubterms_var(Goal, Term, Mapped) :-
    (   call(Goal, Term, Mapped) -> true
    ;   var(Term) -> Mapped = Term
    ;   mapargs(mapsubterms_var(Goal), Term, Mapped)
    ).

foldsubterms(Goal, Term, Start, End) :-
    (   var(Term) -> End = Start
    ;   call(Goal, Term, Start, End) -> true
    ;   Term =.. [_|Arguments], foldl(foldsubterms(Goal), Arguments, Start, End)
    ).

foldsubterms(Goal, Term, Mapped, Start, End) :-
    (   var(Term) -> Mapped = Term, End = Start
    ;   call(Goal, Term, Mapped, Start, End) -> true
    ;   same_functor(Term, Mapped), Term =.. [_|Old], Mapped =.. [_|New],
        foldl(foldsubterms(Goal), Old, New, Start, End)
    ).

same_functor(Term, Other) :- same_functor(Term, Other, _, _).
same_functor(Term, Other, Arity) :- same_functor(Term, Other, _, Arity).
same_functor(Term, Other, Name, Arity) :-
    (   var(Term)
    ->  functor(Other, Name, Arity), functor(Term, Name, Arity)
    ;   functor(Term, Name, Arity), functor(Other, Name, Arity)
    ).

subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).
variant(Term, Other) :- Term =@= Other.

term_subsumer(Term, Other, General) :- generalised(Term, Other, General, t, _).

% One variable stands for each pair of parts that disagree, wherever that pair occurs.
generalised(Term, Other, General, Before, After) :-
    (   Term == Other
    ->  General = Term, After = Before
    ;   compound(Term), compound(Other), same_functor(Term, Other)
    ->  same_functor(Term, General), Term =.. [_|As], Other =.. [_|Bs], General =.. [_|Gs],
        foldl(generalised, As, Bs, Gs, Before, After)
    ;   get_assoc(Term-Other, Before, Variable)
    ->  General = Variable, After = Before
    ;   put_assoc(Term-Other, Before, General, After)
    ).

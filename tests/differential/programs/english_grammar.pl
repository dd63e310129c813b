% A grammar with agreement, parse trees and logical forms.
s(s(NP, VP), Sem) --> np(NP, Num, X^Scope^Sem), vp(VP, Num, X^Scope).
np(np(D, N), Num, X^Scope^Sem) --> det(D, Num, X^Restriction^Scope^Sem), noun(N, Num, X^Restriction).
np(name(N), sg, N^S^S) --> [N], { memberchk(N, ['Ada', 'Bob']) }.
vp(vp(V, NP), Num, X^Sem) --> verb(V, Num, X^Y^P), np(NP, _, Y^P^Sem).

det(det(every), sg, X^R^S^all(X, (R -> S))) --> [every].
det(det(a), sg, X^R^S^exists(X, (R, S))) --> [a].
det(det(some), pl, X^R^S^exists(X, (R, S))) --> [some].
noun(n(W), Num, X^P) --> [W], { member(Stem, [cat, poet]), inflect(Stem, pl, Num, W), P =.. [Stem, X] }.
verb(v(W), Num, X^Y^P) --> [W], { member(Stem, [see, like]), inflect(Stem, sg, Num, W), P =.. [Stem, X, Y] }.

inflect(Stem, Marked, Num, W) :- member(Num, [sg, pl]), ( Num == Marked -> atom_concat(Stem, s, W) ; W = Stem ).

peek(T), [T] --> [T].

main :-
    forall(member(Text, ['every poet likes a cat', 'some cats see Ada', 'Bob like some poets']),
           (   atomic_list_concat(Words, ' ', Text),
               (   phrase((peek(First), s(Tree, Sem)), Words)
               ->  numbervars(Sem, 23, _), format("~q: ~q~n  ~p~n", [First, Tree, Sem])
               ;   format("* ~w~n", [Text])
               )
           )),
    aggregate_all(count, phrase(s(_, _), _), N), writeln(N),
    call_nth(phrase(s(_, _), Ws), 50), writeln(Ws).
:- initialization(main).

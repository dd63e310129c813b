% Knights always tell the truth, and knaves always lie.
:- op(800, xfx, says).

kind(knight).
kind(knave).

true_(Who says What) :- ( Who == knight -> true_(What) ; \+ true_(What) ).
true_((A, B)) :- true_(A), true_(B).
true_((A ; B)) :- once((true_(A) ; true_(B))).
true_(A = B) :- A == B.
true_(exactly(N, Kind, People)) :- include(==(Kind), People, Those), length(Those, N).

puzzle(1, [A, B], A says (A = knave ; B = knave)).
puzzle(2, [A, B, C], (B says (A says A = knave), C says B = knave)).
puzzle(3, [A, B, C], (A says exactly(3, knave, [A, B, C]), B says exactly(1, knight, [A, B, C]))).
puzzle(4, [A], A says A = knave).

main :-
    forall(puzzle(N, People, Facts),
           (   \+ \+ ( numbervars(People, 0, _), format("~d. ~p~n", [N, Facts]) ),
               (   setof(People, (maplist(kind, People), true_(Facts)), Ways)
               ->  forall(member(Way, Ways), format("~t~3|~w~n", [Way]))
               ;   writeln('   a paradox')
               )
           )).
:- initialization(main).

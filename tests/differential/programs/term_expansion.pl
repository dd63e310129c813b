:- op(1150, fx, enum).
:- discontiguous colour/2.

term_expansion(enum Name = Values, Clauses) :-
    findall(Fact, (nth0(I, Values, V), Fact =.. [Name, V, I]), Clauses).
term_expansion(traced(Head :- Body), (Head :- format("call ~q~n", [Name/Arity]), Body)) :- functor(Head, Name, Arity).

goal_expansion(square(X, Y), Y is X * X).

enum colour = [red, green, blue].
traced(hypotenuse(A, B, C) :- (square(A, A2), square(B, B2), C is sqrt(A2 + B2))).
colour(black, -1).

:- if(current_op(_, fx, enum)).
mode(extended).
:- elif(true).
mode(plain).
:- else.
mode(unknown).
:- endif.

main :-
    forall(colour(C, I), writeln(C = I)),
    hypotenuse(3, 4, H), writeln(H),
    mode(M), writeln(M),
    dcg_translate_rule((greeting --> [hello], name), Clause), Clause = (Head :- _), functor(Head, N, A), writeln(N/A).
:- initialization(main).

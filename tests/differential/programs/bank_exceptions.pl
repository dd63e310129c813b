:- dynamic balance/2.
balance(alice, 100).
balance(bob, 20).

withdraw(Who, Amount) :-
    must_be(positive_integer, Amount),
    ( balance(Who, B) -> true ; existence_error(account, Who) ),
    ( B >= Amount -> true ; Short is Amount - B, throw(insufficient(Who, Short)) ),
    retract(balance(Who, B)), B1 is B - Amount, assertz(balance(Who, B1)).

attempt(G) :-
    setup_call_cleanup(format("begin ~q~n", [G]),
                       catch(G, E, handle(E)),
                       writeln(end)).

handle(insufficient(W, S)) :- !, format("  ~w is ~d short~n", [W, S]).
handle(error(Formal, _)) :- !, format("  error: ~q~n", [Formal]).
handle(E) :- throw(E).

main :-
    maplist(attempt, [withdraw(alice, 30), withdraw(bob, 50), withdraw(carol, 1), withdraw(bob, -1), withdraw(bob, ten),
                      atom_length(f(x), 1), 1 is foo + 1, missing(1), atom_to_term('a b', a, []), arg(x, f(a), a),
                      number_codes(1, "1x"), succ(a, 1), 1 =:= 1 // 0]),
    catch(attempt(throw(fatal)), fatal, writeln(escaped)),
    catch(call_cleanup(member(X, [1, 2]), writeln(cleaned)), _, true), X > 1,
    findall(W-B, balance(W, B), L), print(L), nl.
:- initialization(main).

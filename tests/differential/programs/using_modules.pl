:- use_module(modules/shapes).
:- use_module('modules/loops', [times/2, count_if/3 as how_many]).

helper(I) :- describe(square(I)).
large(S) :- S bigger_than square(2).

main :-
    times(3, helper),
    how_many(large, [circle(1), circle(2), square(3)], N), writeln(N),
    writeq(circle(2) bigger_than square(1)), nl,
    shapes:helper(square(5), A), writeln(A),
    loops:ticks(Ts), writeln(Ts),
    catch(tick(_), error(E, _), (print(E), nl)),
    catch(ticks(_), error(E2, _), (print(E2), nl)),
    ( current_predicate(shapes:helper/2) -> writeln(yes) ; writeln(no) ).
:- initialization(main).

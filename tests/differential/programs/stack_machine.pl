% A compiler from expressions to stack code, an optimiser, and a machine, with single-sided unification.
compile(N, Code, Rest), number(N) => Code = [push(N)|Rest].
compile(V, Code, Rest), atom(V) => Code = [load(V)|Rest].
compile(E, Code, Rest), E =.. [Op, A, B] => compile(A, Code, C1), compile(B, C1, [op(Op)|Rest]).

peephole([push(A), push(B), op(Op)|T], Out) => E =.. [Op, A, B], V is E, peephole([push(V)|T], Out).
peephole([I|T], Out) => Out = [I|More], peephole(T, More).
peephole([], Out) => Out = [].

step(_, push(N), S, [N|S]).
step(Env, load(V), S, [X|S]) :- Option =.. [V, X], option(Option, Env, 0).
step(_, op(Op), [B, A|S], [V|S]) :- E =.. [Op, A, B], V is E.

main :-
    compile((2 + 3) * x - y / (8 - 4) + z, Code, []), peephole(Code, Short),
    forall(nth0(I, Short, Instr), format("~`0t~d~3|  ~w~n", [I, Instr])),
    scanl(step([x(7), y = 10]), Short, [], Stacks), print(Stacks), nl,
    catch(compile(f(1), _, []), error(existence_error(Kind, _), _), writeln(Kind)).
:- initialization(main).

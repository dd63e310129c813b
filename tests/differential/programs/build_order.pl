:- use_module(library(ugraphs)).

needs(app, [gui, net]). needs(gui, [fonts, core]). needs(net, [tls, core]). needs(tls, [core]). needs(docs, []).

graph(Extra, G) :-
    findall(D-T, (needs(T, Ds), member(D, Ds)), Es), findall(T, needs(T, _), Vs),
    append(Extra, Es, All), vertices_edges_to_ugraph(Vs, All, G).

main :-
    graph([], G), print(G), nl,
    top_sort(G, Order), print(Order), nl,
    reachable(tls, G, Stale), format("after changing tls rebuild ~w~n", [Stale]),
    transpose_ugraph(G, T), transitive_closure(T, C), neighbours(app, C, Deep), print(Deep), nl,
    graph([app-core], Cyclic),
    (   top_sort(Cyclic, _)
    ->  true
    ;   transitive_closure(Cyclic, CC), findall(V, (member(V-Ns, CC), ord_memberchk(V, Ns)), Loop), print(cycle(Loop)), nl
    ).
:- initialization(main).

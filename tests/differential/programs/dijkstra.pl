:- use_module(library(heaps)).
:- use_module(library(rbtrees)).

road(a, b, 7). road(a, c, 9). road(a, f, 14). road(b, c, 10). road(b, d, 15).
road(c, d, 11). road(c, f, 2). road(d, e, 6). road(e, f, 9). road(g, h, 1).
link(X, Y, W) :- road(X, Y, W) ; road(Y, X, W).

dijkstra(Start, Done) :- singleton_heap(H, 0, [Start]), rb_new(T), search(H, T, Done).

search(H, T, T) :- empty_heap(H), !.
search(H0, T0, T) :-
    get_from_heap(H0, D, [V|Path], H1),
    (   rb_insert_new(T0, V, D-[V|Path], T1)
    ->  findall(D1-[W, V|Path], (link(V, W, C), \+ rb_lookup(W, _, T1), D1 is D + C), Next),
        list_to_heap(Next, H2), merge_heaps(H1, H2, H3),
        search(H3, T1, T)
    ;   search(H1, T0, T)
    ).

main :-
    dijkstra(a, T),
    forall(rb_in(V, D-Rev, T),
           ( reverse(Rev, P), atomic_list_concat(P, ' -> ', A), format("~w~t~d~6|  ~w~n", [V, D, A]) )).
:- initialization(main).

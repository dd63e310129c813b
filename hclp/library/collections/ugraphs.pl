% A graph is an ordered list of Vertex-Neighbours, each with an ordered set.
:- module(ugraphs, [
    vertices_edges_to_ugraph/3, vertices/2, edges/2, neighbours/3, neighbors/3, add_vertices/3, del_vertices/3,
    add_edges/3, del_edges/3, transpose_ugraph/2, ugraph_union/3, complement/2, compose/3, reachable/3,
    transitive_closure/2, top_sort/2, top_sort/3, connect_ugraph/3
]).

vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted), pairs_keys_values(Sorted, Sources, Targets),
    ord_union([Vertices, Sources, Targets], All),
    group_pairs_by_key(Sorted, Rows), graph_rows(All, Rows, Graph).

graph_rows([], _, []).
graph_rows([Vertex|Vertices], Rows, [Vertex-Neighbours|Graph]) :-
    ( Rows = [Source-Targets|Rest], Source == Vertex -> Neighbours = Targets ; Neighbours = [], Rest = Rows ),
    graph_rows(Vertices, Rest, Graph).

vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).

edges(Graph, Edges) :- graph_edges(Graph, Edges).

graph_edges([], []).
graph_edges([Source-Targets|Graph], Edges) :- edges_from(Targets, Source, Edges, Rest), graph_edges(Graph, Rest).

edges_from([], _, Rest, Rest).
edges_from([Target|Targets], Source, [Source-Target|Edges], Rest) :- edges_from(Targets, Source, Edges, Rest).

neighbours(Vertex, [Source-Targets|Graph], Neighbours) :-
    ( Source == Vertex -> Neighbours = Targets ; neighbours(Vertex, Graph, Neighbours) ).

neighbors(Vertex, Graph, Neighbours) :- neighbours(Vertex, Graph, Neighbours).

add_vertices(Graph, Vertices, Larger) :- vertices_edges_to_ugraph(Vertices, [], More), ugraph_union(Graph, More, Larger).
add_edges(Graph, Edges, Larger) :- vertices_edges_to_ugraph([], Edges, More), ugraph_union(Graph, More, Larger).

ugraph_union(Graph, Other, Union) :-
    append(Graph, Other, Rows), keysort(Rows, Sorted), group_pairs_by_key(Sorted, Groups),
    map_rows(Groups, system:ord_union, Union).

map_rows(Graph, Goal, Mapped) :-
    pairs_keys_values(Graph, Vertices, Old), maplist(Goal, Old, New), pairs_keys_values(Mapped, Vertices, New).

del_vertices(Graph, Vertices, Smaller) :-
    sort(Vertices, Gone), exclude(row_of_any(Gone), Graph, Rows), map_rows(Rows, system:without(Gone), Smaller).

row_of_any(Vertices, Vertex-_) :- ord_memberchk(Vertex, Vertices).

without(Gone, Set, Kept) :- ord_subtract(Set, Gone, Kept).

del_edges(Graph, Edges, Smaller) :-
    sort(Edges, Gone), edges(Graph, Present), ord_subtract(Present, Gone, Kept),
    vertices(Graph, Vertices), vertices_edges_to_ugraph(Vertices, Kept, Smaller).

transpose_ugraph(Graph, Transposed) :-
    edges(Graph, Edges), transpose_pairs(Edges, Flipped),
    vertices(Graph, Vertices), vertices_edges_to_ugraph(Vertices, Flipped, Transposed).

complement(Graph, Complement) :- vertices(Graph, Vertices), maplist(row_complement(Vertices), Graph, Complement).

row_complement(Vertices, Vertex-Targets, Vertex-Others) :-
    ord_subtract(Vertices, Targets, Rest), ord_del_element(Rest, Vertex, Others).

compose(First, Second, Composed) :-
    vertices(Second, Vertices), add_vertices(First, Vertices, Graph), list_to_assoc(Second, Rows),
    map_rows(Graph, system:one_step(Rows), Composed).

one_step(Rows, Sources, Targets) :- convlist(row_in(Rows), Sources, Sets), ord_union(Sets, Targets).

row_in(Rows, Vertex, Targets) :- get_assoc(Vertex, Rows, Targets).

reachable(Vertex, Graph, Reached) :- list_to_assoc(Graph, Rows), row_in(Rows, Vertex, _), reached(Rows, [Vertex], Reached).

transitive_closure(Graph, Closure) :- list_to_assoc(Graph, Rows), map_rows(Graph, system:reached(Rows), Closure).

reached(Rows, Starts, Reached) :- visit_graph(Starts, Rows, t, Seen), assoc_to_keys(Seen, Reached).

visit_graph([], _, Seen, Seen).
visit_graph([Vertex|Stack], Rows, Before, Seen) :-
    (   get_assoc(Vertex, Before, _)
    ->  visit_graph(Stack, Rows, Before, Seen)
    ;   put_assoc(Vertex, Before, seen, After),
        ( row_in(Rows, Vertex, Targets) -> append(Targets, Stack, Next) ; Next = Stack ),
        visit_graph(Next, Rows, After, Seen)
    ).

top_sort(Graph, Sorted) :- top_sort(Graph, [], Sorted).

top_sort(Graph, Tail, Sorted) :-
    pairs_keys_values(Graph, Vertices, Sets), append(Sets, Targets), msort(Targets, Entered),
    clumped(Entered, Degrees), list_to_assoc(Degrees, Waiting), pairs_keys(Degrees, Later),
    ord_subtract(Vertices, Later, Ready), list_to_assoc(Graph, Rows),
    topological(Ready, Rows, Waiting, Tail, Sorted).

% Waiting counts the edges into each vertex that have not been passed; a cycle leaves some there.
topological([], _, t, Tail, Tail).
topological([Vertex|Ready], Rows, Waiting, Tail, [Vertex|Sorted]) :-
    row_in(Rows, Vertex, Targets), foldl(pass_edge, Targets, Ready-Waiting, Next-Left),
    topological(Next, Rows, Left, Tail, Sorted).

pass_edge(Target, Ready-Waiting, Next-Left) :-
    get_assoc(Target, Waiting, Degree),
    (   Degree =:= 1
    ->  Next = [Target|Ready], del_assoc(Target, Waiting, _, Left)
    ;   Next = Ready, Fewer is Degree - 1, put_assoc(Target, Waiting, Fewer, Left)
    ).

connect_ugraph([], 0, []).
connect_ugraph([First-Targets|Rows], Start, [Start-Vertices, First-Targets|Rows]) :-
    vertices([First-Targets|Rows], Vertices),
    ( number(First) -> Start is First - 1 ; Start = 0 ).

% Pairing heaps: heap(Tree, Size), where a tree is nil or t(Item, Priority, Children).
:- module(heaps, [
    empty_heap/1, singleton_heap/3, is_heap/1, add_to_heap/4, get_from_heap/4, delete_from_heap/4,
    min_of_heap/3, min_of_heap/5, heap_size/2, list_to_heap/2, heap_to_list/2, merge_heaps/3
]).

empty_heap(heap(nil, 0)).
singleton_heap(heap(t(Item, Priority, []), 1), Priority, Item).

is_heap(Term) :- nonvar(Term), Term = heap(Tree, Size), integer(Size), nonvar(Tree), ( Tree = nil -> true ; Tree = t(_, _, _) ).

add_to_heap(heap(Tree, Size), Priority, Item, heap(Melded, Larger)) :-
    meld(Tree, t(Item, Priority, []), Melded), Larger is Size + 1.

get_from_heap(heap(t(Item, Priority, Children), Size), Priority, Item, heap(Tree, Smaller)) :-
    meld_in_pairs(Children, Tree), Smaller is Size - 1.

delete_from_heap(Heap, Priority, Item, Rest) :-
    get_from_heap(Heap, Least, First, Later),
    (   First-Least = Item-Priority
    ->  Rest = Later
    ;   delete_from_heap(Later, Priority, Item, Others), add_to_heap(Others, Least, First, Rest)
    ).

min_of_heap(heap(t(Item, Priority, _), _), Priority, Item).
min_of_heap(Heap, Least, First, Next, Second) :- get_from_heap(Heap, Least, First, Rest), min_of_heap(Rest, Next, Second).

heap_size(heap(_, Size), Size).

list_to_heap(Pairs, Heap) :- must_be(list, Pairs), foldl(add_pair_to_heap, Pairs, heap(nil, 0), Heap).

add_pair_to_heap(Priority-Item, Heap, Larger) :- add_to_heap(Heap, Priority, Item, Larger).

heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Item, Rest)
    ->  Pairs = [Priority-Item|Later], heap_to_list(Rest, Later)
    ;   Heap = heap(nil, _), Pairs = []
    ).

merge_heaps(heap(Tree, Size), heap(Other, More), heap(Melded, Total)) :- meld(Tree, Other, Melded), Total is Size + More.

% Of two equal priorities the second comes out first.
meld(nil, Tree, Tree).
meld(t(A, P, As), Other, Melded) :-
    (   Other = t(B, Q, Bs)
    ->  ( P @< Q -> Melded = t(A, P, [Other|As]) ; Melded = t(B, Q, [t(A, P, As)|Bs]) )
    ;   Melded = t(A, P, As)
    ).

meld_in_pairs([], nil).
meld_in_pairs([First|Trees], Melded) :-
    (   Trees = [Second|Rest]
    ->  meld(First, Second, Pair), meld_in_pairs(Rest, Others), meld(Pair, Others, Melded)
    ;   Melded = First
    ).

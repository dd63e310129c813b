:- module(apply, [
    maplist/2, maplist/3, maplist/4, maplist/5, maplist/6, maplist/7, foldl/4, foldl/5, foldl/6, foldl/7,
    scanl/4, scanl/5, scanl/6, scanl/7, include/3, exclude/3, partition/4, partition/5, convlist/3,
    predsort/3, ignore/1, repeat/0
]).
:- meta_predicate
    maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?), maplist(5, ?, ?, ?, ?, ?),
    maplist(6, ?, ?, ?, ?, ?, ?), foldl(3, ?, +, -), foldl(4, ?, ?, +, -), foldl(5, ?, ?, ?, +, -),
    foldl(6, ?, ?, ?, ?, +, -), scanl(3, ?, +, -), scanl(4, ?, ?, +, -), scanl(5, ?, ?, ?, +, -),
    scanl(6, ?, ?, ?, ?, +, -), include(1, +, -), exclude(1, +, -), partition(1, +, -, -),
    partition(2, +, -, -, -), convlist(2, +, -), predsort(3, +, -), ignore(0).

% Each worker has a list first, where the index is.
maplist(Goal, As) :- map(As, Goal).
maplist(Goal, As, Bs) :- map(As, Bs, Goal).
maplist(Goal, As, Bs, Cs) :- map(As, Bs, Cs, Goal).
maplist(Goal, As, Bs, Cs, Ds) :- map(As, Bs, Cs, Ds, Goal).
maplist(Goal, As, Bs, Cs, Ds, Es) :- map(As, Bs, Cs, Ds, Es, Goal).
maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :- map(As, Bs, Cs, Ds, Es, Fs, Goal).

map([], _).
map([A|As], Goal) :- call(Goal, A), map(As, Goal).

map([], [], _).
map([A|As], [B|Bs], Goal) :- call(Goal, A, B), map(As, Bs, Goal).

map([], [], [], _).
map([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), map(As, Bs, Cs, Goal).

map([], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :- call(Goal, A, B, C, D), map(As, Bs, Cs, Ds, Goal).

map([], [], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :- call(Goal, A, B, C, D, E), map(As, Bs, Cs, Ds, Es, Goal).

map([], [], [], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F), map(As, Bs, Cs, Ds, Es, Fs, Goal).

foldl(Goal, As, Start, End) :- fold(As, Goal, Start, End).
foldl(Goal, As, Bs, Start, End) :- fold(As, Bs, Goal, Start, End).
foldl(Goal, As, Bs, Cs, Start, End) :- fold(As, Bs, Cs, Goal, Start, End).
foldl(Goal, As, Bs, Cs, Ds, Start, End) :- fold(As, Bs, Cs, Ds, Goal, Start, End).

fold([], _, End, End).
fold([A|As], Goal, Start, End) :- call(Goal, A, Start, Next), fold(As, Goal, Next, End).

fold([], [], _, End, End).
fold([A|As], [B|Bs], Goal, Start, End) :- call(Goal, A, B, Start, Next), fold(As, Bs, Goal, Next, End).

fold([], [], [], _, End, End).
fold([A|As], [B|Bs], [C|Cs], Goal, Start, End) :-
    call(Goal, A, B, C, Start, Next), fold(As, Bs, Cs, Goal, Next, End).

fold([], [], [], [], _, End, End).
fold([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Start, End) :-
    call(Goal, A, B, C, D, Start, Next), fold(As, Bs, Cs, Ds, Goal, Next, End).

% A scan is a fold whose state is the list of the steps from the latest on.
scanl(Goal, As, Start, [Start|Steps]) :- fold(As, system:scan(Goal), [Start|Steps], [_]).
scanl(Goal, As, Bs, Start, [Start|Steps]) :- fold(As, Bs, system:scan(Goal), [Start|Steps], [_]).
scanl(Goal, As, Bs, Cs, Start, [Start|Steps]) :- fold(As, Bs, Cs, system:scan(Goal), [Start|Steps], [_]).
scanl(Goal, As, Bs, Cs, Ds, Start, [Start|Steps]) :- fold(As, Bs, Cs, Ds, system:scan(Goal), [Start|Steps], [_]).

scan(Goal, A, [Before, After|Steps], [After|Steps]) :- call(Goal, A, Before, After).
scan(Goal, A, B, [Before, After|Steps], [After|Steps]) :- call(Goal, A, B, Before, After).
scan(Goal, A, B, C, [Before, After|Steps], [After|Steps]) :- call(Goal, A, B, C, Before, After).
scan(Goal, A, B, C, D, [Before, After|Steps], [After|Steps]) :- call(Goal, A, B, C, D, Before, After).

include(Test, Items, Passed) :- sift(Items, Test, Passed, _).
exclude(Test, Items, Failed) :- sift(Items, Test, _, Failed).
partition(Test, Items, Passed, Failed) :- sift(Items, Test, Passed, Failed).

sift([], _, [], []).
sift([Item|Items], Test, Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|More], sift(Items, Test, More, Failed)
    ;   Failed = [Item|More], sift(Items, Test, Passed, More)
    ).

partition(Judge, Items, Less, Equal, Greater) :- judge(Items, Judge, Less, Equal, Greater).

judge([], _, [], [], []).
judge([Item|Items], Judge, Less, Equal, Greater) :-
    call(Judge, Item, Order),
    (   Order == (<) -> Less = [Item|More], judge(Items, Judge, More, Equal, Greater)
    ;   Order == (=) -> Equal = [Item|More], judge(Items, Judge, Less, More, Greater)
    ;   Order == (>) -> Greater = [Item|More], judge(Items, Judge, Less, Equal, More)
    ;   must_be(oneof([<, =, >]), Order)
    ).

convlist(Goal, As, Bs) :- convert(As, Goal, Bs).

convert([], _, []).
convert([A|As], Goal, Bs) :- ( call(Goal, A, B) -> Bs = [B|More] ; Bs = More ), convert(As, Goal, More).

predsort(Compare, Items, Sorted) :- length(Items, Count), sorted_front(Count, Compare, Items, Found, _), Sorted = Found.

% A merge sort of the first Count items. As in SWI-Prolog, only the comparison of two neighbours can be retried.
sorted_front(0, _, Items, [], Items) :- !.
sorted_front(1, _, [Item|Rest], [Item], Rest) :- !.
sorted_front(2, Compare, [A, B|Rest], Sorted, Rest) :- !, call(Compare, Order, A, B), two_sorted(Order, A, B, Sorted).
sorted_front(Count, Compare, Items, Sorted, Rest) :-
    Front is Count >> 1, Back is Count - Front,
    sorted_front(Front, Compare, Items, Left, Middle), sorted_front(Back, Compare, Middle, Right, Rest),
    interleave(Left, Right, Compare, Sorted).

two_sorted(<, A, B, [A, B]).
two_sorted(=, A, _, [A]).
two_sorted(>, A, B, [B, A]).

interleave([], Right, _, Right) :- !.
interleave(Left, [], _, Left) :- !.
interleave([L|Left], [R|Right], Compare, Merged) :-
    call(Compare, Order, L, R), !,
    (   Order = (<) -> Merged = [L|More], interleave(Left, [R|Right], Compare, More)
    ;   Order = (>) -> Merged = [R|More], interleave([L|Left], Right, Compare, More)
    ;   Order = (=), interleave([L|Left], Right, Compare, Merged)
    ).

ignore(Goal) :- ( call(Goal) -> true ; true ).

repeat.
repeat :- repeat.

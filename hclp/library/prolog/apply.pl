:- module(apply, [
    maplist/2, maplist/3, maplist/4, maplist/5, foldl/4, foldl/5, foldl/6, scanl/4,
    include/3, exclude/3, partition/4, partition/5, convlist/3, predsort/3, ignore/1, repeat/0
]).

% Each worker has a list first, where the index is.
maplist(Goal, As) :- map(As, Goal).
maplist(Goal, As, Bs) :- map(As, Bs, Goal).
maplist(Goal, As, Bs, Cs) :- map(As, Bs, Cs, Goal).
maplist(Goal, As, Bs, Cs, Ds) :- map(As, Bs, Cs, Ds, Goal).

map([], _).
map([A|As], Goal) :- call(Goal, A), map(As, Goal).

map([], [], _).
map([A|As], [B|Bs], Goal) :- call(Goal, A, B), map(As, Bs, Goal).

map([], [], [], _).
map([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), map(As, Bs, Cs, Goal).

map([], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :- call(Goal, A, B, C, D), map(As, Bs, Cs, Ds, Goal).

foldl(Goal, As, Start, End) :- fold(As, Goal, Start, End).
foldl(Goal, As, Bs, Start, End) :- fold(As, Bs, Goal, Start, End).
foldl(Goal, As, Bs, Cs, Start, End) :- fold(As, Bs, Cs, Goal, Start, End).

fold([], _, End, End).
fold([A|As], Goal, Start, End) :- call(Goal, A, Start, Next), fold(As, Goal, Next, End).

fold([], [], _, End, End).
fold([A|As], [B|Bs], Goal, Start, End) :- call(Goal, A, B, Start, Next), fold(As, Bs, Goal, Next, End).

fold([], [], [], _, End, End).
fold([A|As], [B|Bs], [C|Cs], Goal, Start, End) :-
    call(Goal, A, B, C, Start, Next), fold(As, Bs, Cs, Goal, Next, End).

scanl(Goal, As, Start, [Start|Steps]) :- scan(As, Goal, Start, Steps).

scan([], _, _, []).
scan([A|As], Goal, Start, [Next|Steps]) :- call(Goal, A, Start, Next), scan(As, Goal, Next, Steps).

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

predsort(Compare, Items, Sorted) :-
    length(Items, Count),
    (   Count < 2
    ->  Sorted = Items
    ;   Half is Count // 2, length(Front, Half), append(Front, Back, Items),
        predsort(Compare, Front, Left), predsort(Compare, Back, Right),
        interleave(Left, Right, Compare, Sorted)
    ).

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

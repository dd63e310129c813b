:- module(lists, [
    append/2, append/3, prefix/2, member/2, memberchk/2, select/3, select/4, selectchk/3, nextto/3,
    delete/3, nth0/3, nth1/3, nth0/4, nth1/4, last/2, reverse/2, permutation/2, flatten/2,
    same_length/2, sum_list/2, sumlist/2, max_list/2, min_list/2, max_member/2, min_member/2,
    is_set/1, subtract/3, intersection/3, union/3, subset/2, clumped/2
]).

append([], Back, Back).
append([Item|Front], Back, [Item|Whole]) :- append(Front, Back, Whole).

append(Lists, Whole) :- must_be(list, Lists), join(Lists, Whole).

join([], []).
join([List|Lists], Whole) :- append(List, Rest, Whole), join(Lists, Rest).

prefix(Front, Whole) :- append(Front, _, Whole).

% The rest of the list comes first, so that indexing leaves no choice at the last item.
member(Item, [First|Rest]) :- among(Rest, First, Item).

among(_, Item, Item).
among([Next|Rest], _, Item) :- among(Rest, Next, Item).

memberchk(Item, [First|Rest]) :- ( Item = First -> true ; memberchk(Item, Rest) ).

select(Item, [First|Rest], Others) :- pick(Rest, First, Item, Others).

pick(Rest, Item, Item, Rest).
pick([Next|Rest], Kept, Item, [Kept|Others]) :- pick(Rest, Next, Item, Others).

select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Kept|Olds], New, [Kept|News]) :- select(Old, Olds, New, News).

selectchk(Item, List, Others) :- select(Item, List, Found), !, Others = Found.

nextto(Left, Right, List) :- append(_, [Left, Right|_], List).

delete([], _, []).
delete([Item|Items], Pattern, Kept) :-
    ( Item \= Pattern -> Kept = [Item|Rest] ; Kept = Rest ),
    delete(Items, Pattern, Rest).

nth0(Index, List, Item) :- nth(0, Index, List, Item).
nth1(Index, List, Item) :- nth(1, Index, List, Item).

nth(Base, Index, [First|Rest], Item) :- var(Index), !, numbered(Rest, First, Base, Index, Item).
nth(Base, Index, List, Item) :- nonvar(Index), must_be(nonneg, Index), Skip is Index - Base, item_after(Skip, List, Item).

numbered(_, Item, Index, Index, Item).
numbered([Next|Rest], _, Count, Index, Item) :- Following is Count + 1, numbered(Rest, Next, Following, Index, Item).

item_after(Skip, [First|Rest], Item) :-
    ( Skip =:= 0 -> Item = First ; Skip > 0, Fewer is Skip - 1, item_after(Fewer, Rest, Item) ).

nth0(Index, List, Item, Others) :- nth(0, Index, List, Item, Others).
nth1(Index, List, Item, Others) :- nth(1, Index, List, Item, Others).

nth(Base, Index, List, Item, Others) :-
    (   var(Index)
    ->  removal(List, Base, Index, Item, Others)
    ;   must_be(nonneg, Index), Skip is Index - Base, Skip >= 0, length(Front, Skip),
        append(Front, [Item|Back], List), append(Front, Back, Others)
    ).

removal([Item|Others], Index, Index, Item, Others).
removal([Kept|List], Count, Index, Item, [Kept|Others]) :-
    Following is Count + 1, removal(List, Following, Index, Item, Others).

last([First|Rest], Last) :- final(Rest, First, Last).

final([], Last, Last).
final([Next|Rest], _, Last) :- final(Rest, Next, Last).

reverse(List, Reversed) :- ( is_list(List) -> true ; same_length(List, Reversed) ), stack(List, [], Reversed).

stack([], Stack, Stack).
stack([Item|Items], Below, Stack) :- stack(Items, [Item|Below], Stack).

same_length(List, Other) :- ( is_list(Other) -> pair_off(Other, List) ; pair_off(List, Other) ).

pair_off([], []).
pair_off([_|Items], [_|Others]) :- pair_off(Items, Others).

permutation(List, Permuted) :- same_length(List, Permuted), arrangement(Permuted, List).

arrangement([], []).
arrangement([Item|Items], List) :- select(Item, List, Others), arrangement(Items, Others).

flatten(Nested, Flat) :- leaves(Nested, Found, []), Flat = Found.

leaves(Term, Leaves, Rest) :-
    (   var(Term) -> Leaves = [Term|Rest]
    ;   Term = [] -> Leaves = Rest
    ;   Term = [First|Others] -> leaves(First, Leaves, Middle), leaves(Others, Middle, Rest)
    ;   Leaves = [Term|Rest]
    ).

sum_list(Numbers, Sum) :- total(Numbers, 0, Sum).
sumlist(Numbers, Sum) :- total(Numbers, 0, Sum).

total([], Sum, Sum).
total([Number|Numbers], Before, Sum) :- After is Before + Number, total(Numbers, After, Sum).

max_list([First|Rest], Most) :- most(Rest, First, Most).

most([], Most, Most).
most([Number|Numbers], Before, Most) :- After is max(Before, Number), most(Numbers, After, Most).

min_list([First|Rest], Least) :- least(Rest, First, Least).

least([], Least, Least).
least([Number|Numbers], Before, Least) :- After is min(Before, Number), least(Numbers, After, Least).

max_member(Greatest, List) :- sort(0, @>=, List, [Greatest|_]).
min_member(Smallest, List) :- msort(List, [Smallest|_]).

is_set(List) :- is_list(List), sort(List, Distinct), same_length(List, Distinct).

subtract(List, Removed, Kept) :- divide(List, Removed, _, Kept).
intersection(List, Other, Common) :- divide(List, Other, Common, _).
union(List, Other, All) :- divide(List, Other, _, Own), append(Own, Other, All).
subset(List, Other) :- divide(List, Other, _, []).

divide([], _, [], []).
divide([Item|Items], Other, Common, Own) :-
    (   memberchk(Item, Other)
    ->  Common = [Item|Commons], divide(Items, Other, Commons, Own)
    ;   Own = [Item|Owns], divide(Items, Other, Common, Owns)
    ).

clumped([], []).
clumped([Item|Items], [Item-Count|Runs]) :- run(Items, Item, 1, Count, Rest), clumped(Rest, Runs).

run([Next|Items], Item, Before, Count, Rest) :- Next == Item, !, After is Before + 1, run(Items, Item, After, Count, Rest).
run(Rest, _, Count, Count, Rest).

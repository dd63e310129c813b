:- module(lists, [
    append/2, append/3, prefix/2, member/2, memberchk/2, select/3, select/4, selectchk/3, selectchk/4,
    nextto/3, delete/3, nth0/3, nth1/3, nth0/4, nth1/4, last/2, reverse/2, permutation/2, flatten/2,
    same_length/2, proper_length/2, numlist/3, sum_list/2, sumlist/2, max_list/2, min_list/2,
    max_member/2, min_member/2, max_member/3, min_member/3, list_to_set/2, is_set/1, subtract/3,
    intersection/3, union/3, subset/2, clumped/2,
    '$first_member'/2, '$numbered_member'/4, '$item_after'/3, '$open_reverse'/2
]).
:- use_foreign_library(list_access).
:- meta_predicate max_member(2, -, +), min_member(2, -, +).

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

'$first_member'(Item, [First|Rest]) :- ( Item = First -> true ; memberchk(Item, Rest) ).

select(Item, [First|Rest], Others) :- pick(Rest, First, Item, Others).

pick(Rest, Item, Item, Rest).
pick([Next|Rest], Kept, Item, [Kept|Others]) :- pick(Rest, Next, Item, Others).

select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Kept|Olds], New, [Kept|News]) :- select(Old, Olds, New, News).

selectchk(Item, List, Others) :- select(Item, List, Found), !, Others = Found.
selectchk(Old, Olds, New, News) :- select(Old, Olds, New, News), !.

nextto(Left, Right, List) :- append(_, [Left, Right|_], List).

delete([], _, []).
delete([Item|Items], Pattern, Kept) :-
    ( Item \= Pattern -> Kept = [Item|Rest] ; Kept = Rest ),
    delete(Items, Pattern, Rest).

'$numbered_member'(Base, Index, [First|Rest], Item) :- numbered(Rest, First, Base, Index, Item).

numbered(_, Item, Index, Index, Item).
numbered([Next|Rest], _, Count, Index, Item) :-
    Following is Count + 1, numbered(Rest, Next, Following, Index, Item).

'$item_after'(Skip, [First|Rest], Item) :-
    ( Skip =:= 0 -> Item = First ; Fewer is Skip - 1, '$item_after'(Fewer, Rest, Item) ).

nth0(Index, List, Item, Others) :- nth_removed(0, nonneg, Index, List, Item, Others).
nth1(Index, List, Item, Others) :- nth_removed(1, positive_integer, Index, List, Item, Others).

nth_removed(Base, Type, Index, List, Item, Others) :-
    (   var(Index)
    ->  removal(List, Base, Index, Item, Others)
    ;   must_be(Type, Index), Skip is Index - Base, removed_after(Skip, List, Item, Others)
    ).

removal([Item|Others], Index, Index, Item, Others).
removal([Kept|List], Count, Index, Item, [Kept|Others]) :-
    Following is Count + 1, removal(List, Following, Index, Item, Others).

removed_after(Skip, [First|Rest], Item, Others) :-
    (   Skip =:= 0
    ->  Item = First, Others = Rest
    ;   Fewer is Skip - 1, Others = [First|More], removed_after(Fewer, Rest, Item, More)
    ).

last([First|Rest], Last) :- final(Rest, First, Last).

final([], Last, Last).
final([Next|Rest], _, Last) :- final(Rest, Next, Last).

'$open_reverse'(List, Reversed) :- same_length(List, Reversed), reverse(List, Reversed).

same_length(List, Other) :- ( is_list(Other) -> pair_off(Other, List) ; pair_off(List, Other) ).

pair_off([], []).
pair_off([_|Items], [_|Others]) :- pair_off(Items, Others).

proper_length(List, Length) :- is_list(List), length(List, Length).

permutation(List, Permuted) :-
    must_be(list_or_partial_list, List), must_be(list_or_partial_list, Permuted),
    same_length(List, Permuted), arrangement(Permuted, List).

arrangement([], []).
arrangement([Item|Items], [First|Rest]) :- pick(Rest, First, Item, Others), arrangement(Items, Others).

flatten(Nested, Flat) :- leaves(Nested, Found, []), Flat = Found.

leaves(Term, Leaves, Rest) :-
    (   var(Term) -> Leaves = [Term|Rest]
    ;   Term = [] -> Leaves = Rest
    ;   Term = [First|Others] -> leaves(First, Leaves, Middle), leaves(Others, Middle, Rest)
    ;   Leaves = [Term|Rest]
    ).

sumlist(Numbers, Sum) :- sum_list(Numbers, Sum).

max_member(Greatest, List) :- sort(0, @>=, List, [Greatest|_]).
min_member(Smallest, List) :- msort(List, [Smallest|_]).

max_member(AtMost, Greatest, [First|Rest]) :- greatest_by(Rest, AtMost, First, Greatest).
min_member(AtMost, Smallest, [First|Rest]) :- smallest_by(Rest, AtMost, First, Smallest).

greatest_by([], _, Best, Best).
greatest_by([Item|Items], AtMost, Held, Best) :-
    ( call(AtMost, Item, Held) -> Next = Held ; Next = Item ), greatest_by(Items, AtMost, Next, Best).

smallest_by([], _, Best, Best).
smallest_by([Item|Items], AtMost, Held, Best) :-
    ( call(AtMost, Held, Item) -> Next = Held ; Next = Item ), smallest_by(Items, AtMost, Next, Best).

is_set(List) :- is_list(List), sort(List, Distinct), length(List, Length), length(Distinct, Length).

subtract(List, Removed, Kept) :- must_be(list, List), divide(List, Removed, _, Found), Kept = Found.
intersection(List, Other, Common) :- must_be(list, List), divide(List, Other, Found, _), Common = Found.
union(List, Other, All) :- subtract(List, Other, Own), append(Own, Other, All).
subset(List, Other) :- must_be(list, List), divide(List, Other, _, []).

divide([], _, [], []).
divide([Item|Items], Other, Common, Own) :-
    (   memberchk(Item, Other)
    ->  Common = [Item|Commons], divide(Items, Other, Commons, Own)
    ;   Own = [Item|Owns], divide(Items, Other, Common, Owns)
    ).

clumped([], []).
clumped([Item|Items], [Item-Count|Runs]) :- clump(Items, Item, 1, Count, Rest), clumped(Rest, Runs).

clump([Next|Items], Item, Before, Count, Rest) :-
    Next == Item, !, After is Before + 1, clump(Items, Item, After, Count, Rest).
clump(Rest, _, Count, Count, Rest).

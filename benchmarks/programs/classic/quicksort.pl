% Quicksort of 200 scrambled numbers, with a difference list.
work :- scrambled(200, 7, Numbers), quicksort(Numbers, [Least, Next|_], []), Least =< Next.

scrambled(0, _, []) :- !.
scrambled(Count, Seed, [Number|Numbers]) :-
    Number is (Seed * 1103 + 12345) mod 9973,
    Fewer is Count - 1,
    scrambled(Fewer, Number, Numbers).

quicksort([], Rest, Rest).
quicksort([Pivot|Items], Sorted, Rest) :-
    split(Items, Pivot, Small, Large),
    quicksort(Small, Sorted, [Pivot|Middle]),
    quicksort(Large, Middle, Rest).

split([], _, [], []).
split([Item|Items], Pivot, [Item|Small], Large) :- Item =< Pivot, !, split(Items, Pivot, Small, Large).
split([Item|Items], Pivot, Small, [Item|Large]) :- split(Items, Pivot, Small, Large).

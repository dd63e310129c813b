% Each predicate draws just what SWI-Prolog's does, so that a seed gives the same results in both.
:- module(random, [
    set_random/1, getrand/1, setrand/1, random/1, random/3, random_between/3, maybe/0, maybe/1, maybe/2,
    random_member/2, random_select/3, random_permutation/2, random_subseq/3, random_numlist/4, random_perm2/4,
    randset/3, randseq/3
]).
:- use_foreign_library(random_state).

setrand(State) :- set_random(state(State)).

random(Fraction) :- '$draw'(float, Fraction).

random(Low, High, Number) :-
    must_be(number, Low), must_be(number, High), Width is High - Low,
    (   integer(Low), integer(High)
    ->  '$draw'(Width, Offset), Number is Low + Offset
    ;   random(Fraction), Number is Low + Width * Fraction
    ).

random_between(Low, High, Number) :-
    must_be(integer, Low), must_be(integer, High), Low =< High,
    Width is High - Low + 1, '$draw'(Width, Offset), Number is Low + Offset.

maybe :- '$draw'(2, 0).
maybe(Chance) :- must_be(between(0.0, 1.0), Chance), random(Fraction), Fraction < Chance.
maybe(Some, All) :- must_be(nonneg, All), must_be(between(0, All), Some), '$draw'(All, Drawn), Drawn < Some.

random_member(Item, List) :- random_index(List, 0, Index), nth0(Index, List, Item).

random_select(Item, List, Others) :-
    ( is_list(List) -> random_index(List, 0, Index) ; random_index(Others, 1, Index) ),
    nth0(Index, List, Item, Others).

random_index(List, Extra, Index) :-
    must_be(list, List), length(List, Length), Places is Length + Extra, Places > 0, '$draw'(Places, Index).

random_permutation(List, Shuffled) :-
    ( is_list(List) -> shuffle(List, Shuffled) ; must_be(list, Shuffled), shuffle(Shuffled, List) ).

shuffle(List, Shuffled) :- random_keys(List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Shuffled).

random_keys([], []).
random_keys([Item|Items], [Key-Item|Pairs]) :- random(Key), random_keys(Items, Pairs).

random_subseq(List, Chosen, Others) :- must_be(list, List), partition(tossed, List, Chosen, Others).

tossed(_) :- maybe.

random_numlist(Chance, Low, High, Numbers) :- findall(Number, (between(Low, High, Number), maybe(Chance)), Numbers).

random_perm2(A, B, X, Y) :- ( maybe -> X-Y = A-B ; X-Y = B-A ).

% A few are drawn until they differ; for more, each candidate in turn is given its fair chance.
randset(Size, Most, Set) :-
    must_be(nonneg, Size), must_be(integer, Most), Size =< Most,
    ( Size < Most // 7 -> drawn_apart(Size, Most, t, Set) ; drawn_in_turn(Size, Most, [], Set) ).

drawn_apart(0, _, Drawn, Set) :- !, assoc_to_keys(Drawn, Set).
drawn_apart(Size, Most, Drawn, Set) :-
    random_between(1, Most, Number),
    ( get_assoc(Number, Drawn, _) -> Left = Size ; Left is Size - 1 ),
    put_assoc(Number, Drawn, drawn, More), drawn_apart(Left, Most, More, Set).

drawn_in_turn(0, _, Drawn, Set) :- !, Set = Drawn.
drawn_in_turn(Size, Candidate, Drawn, Set) :-
    ( maybe(Size, Candidate) -> Left is Size - 1, More = [Candidate|Drawn] ; Left = Size, More = Drawn ),
    Next is Candidate - 1, drawn_in_turn(Left, Next, More, Set).

randseq(Size, Most, Sequence) :- randset(Size, Most, Set), shuffle(Set, Sequence).

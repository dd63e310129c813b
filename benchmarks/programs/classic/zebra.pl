% The five houses, by unification and backtracking alone. A house is h(Colour, Nation, Pet, Drink, Sport).
work :- street(Houses), among(h(_, japanese, zebra, _, _), Houses).

street(Houses) :-
    Houses = [_, _, _, _, _],
    among(h(red, english, _, _, _), Houses),
    among(h(_, spanish, dog, _, _), Houses),
    among(h(green, _, _, coffee, _), Houses),
    among(h(_, ukrainian, _, tea, _), Houses),
    before(h(ivory, _, _, _, _), h(green, _, _, _, _), Houses),
    among(h(_, _, snails, _, golf), Houses),
    among(h(yellow, _, _, _, polo), Houses),
    Houses = [_, _, h(_, _, _, milk, _), _, _],
    Houses = [h(_, norwegian, _, _, _)|_],
    beside(h(_, _, _, _, chess), h(_, _, fox, _, _), Houses),
    beside(h(_, _, _, _, polo), h(_, _, horse, _, _), Houses),
    among(h(_, _, _, juice, darts), Houses),
    among(h(_, japanese, _, _, judo), Houses),
    beside(h(_, norwegian, _, _, _), h(blue, _, _, _, _), Houses).

among(House, [House|_]).
among(House, [_|Houses]) :- among(House, Houses).

before(Left, Right, [Left, Right|_]).
before(Left, Right, [_|Houses]) :- before(Left, Right, Houses).

beside(A, B, Houses) :- before(A, B, Houses).
beside(A, B, Houses) :- before(B, A, Houses).

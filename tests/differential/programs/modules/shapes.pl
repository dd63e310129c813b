:- module(shapes, [area/2, describe/1, op(700, xfx, bigger_than), bigger_than/2]).

area(Shape, Area) :- helper(Shape, Area).

helper(square(S), A) :- A is S * S.
helper(circle(R), A) :- A is pi * R ** 2.

A bigger_than B :- area(A, X), area(B, Y), X > Y.

describe(S) :- area(S, A), format("~w has area ~2f~n", [S, A]).

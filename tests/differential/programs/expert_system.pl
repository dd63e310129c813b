% Forward chaining over a working memory.
:- op(800, fx, if), op(700, xfx, then), op(300, xfy, or), op(200, xfy, and).
:- dynamic fact/1, fired/2.

if has(X, hair) or gives(X, milk) then is_a(X, mammal).
if has(X, feathers) then is_a(X, bird).
if is_a(X, mammal) and eats(X, meat) then is_a(X, carnivore).
if is_a(X, carnivore) and has(X, stripes) then is_a(X, tiger).
if is_a(X, bird) and swims(X) and not(flies(X)) then is_a(X, penguin).

holds(A and B) :- !, holds(A), holds(B).
holds(A or B) :- !, ( holds(A) ; holds(B) ).
holds(not(A)) :- !, not(holds(A)).
holds(F) :- fact(F).

forward :-
    repeat,
    (   if Cond then New, holds(Cond), \+ fact(New)
    ->  assert(fact(New)), gensym(step, Id), assert(fired(Id, New)), format("~w: ~w~n", [Id, if Cond then New]), fail
    ;   !
    ).

main :-
    forall(member(F, [has(rex, hair), eats(rex, meat), has(rex, stripes), has('Pingu', feathers), swims('Pingu')]), assertz(fact(F))),
    forward,
    listing(fired/2), listing(holds/1).
:- initialization(main).

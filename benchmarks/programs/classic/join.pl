% A database query: the pairs of towns that are about as crowded.
work :- findall(A-B, alike(A, B), [_|_]).

alike(A, B) :- crowding(A, X), crowding(B, Y), X > Y, 10 * X < 11 * Y.
crowding(Town, Crowding) :- people(Town, People), acres(Town, Acres), Crowding is People * 10 // Acres.

people(ash, 812). people(bay, 95). people(cove, 4410). people(dale, 238). people(elm, 1290). people(ford, 77).
people(glen, 560). people(holt, 3020). people(isle, 41). people(kirk, 905). people(lea, 333). people(moor, 18).
people(ness, 2750). people(oak, 149). people(pool, 6100). people(quay, 724). people(rye, 1002). people(shaw, 486).

acres(ash, 61). acres(bay, 12). acres(cove, 350). acres(dale, 90). acres(elm, 101). acres(ford, 30).
acres(glen, 210). acres(holt, 64). acres(isle, 5). acres(kirk, 77). acres(lea, 41). acres(moor, 95).
acres(ness, 58). acres(oak, 19). acres(pool, 133). acres(quay, 15). acres(rye, 380). acres(shaw, 60).

:- module(dcg_high_order, [sequence//2, sequence//3, sequence//5, optional//2, foreach//2, foreach//3]).
:- meta_predicate
    sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?), optional(//, //, ?, ?),
    foreach(0, //, ?, ?), foreach(0, //, //, ?, ?).

sequence(Element, Items) --> repeated_items(Items, Element).

repeated_items([Item|Items], Element) --> call(Element, Item), repeated_items(Items, Element).
repeated_items([], _) --> [].

sequence(Element, Separator, Items) --> separated_items(Items, Element, Separator).

% A separator promises another item.
separated_items([Item|Items], Element, Separator) -->
    call(Element, Item),
    (   { Items = [_|_] }, Separator
    ->  !, separated_items(Items, Element, Separator)
    ;   { Items = [] }, !
    ).
separated_items([], _, _) --> [].

sequence(Start, Element, Separator, End, Items) --> Start, separated_items(Items, Element, Separator), End, !.

optional(Match, Default) --> ( Match -> [] ; Default, ! ).

foreach(Generator, Element) --> foreach(Generator, Element, []).

foreach(Generator, Element, Separator) --> { '$instances'(Generator, Element, Bodies) }, separated_bodies(Bodies, Separator).

separated_bodies([], _) --> [].
separated_bodies([Body|Bodies], Separator) -->
    Body, ( { Bodies == [] } -> [] ; Separator, separated_bodies(Bodies, Separator) ).

:- module(solution_sequences, [
    limit/2, offset/2, call_nth/2, distinct/1, distinct/2, reduced/1, reduced/3, order_by/2, group_by/4,
    findnsols/4, findnsols/5
]).
:- use_foreign_library(sequences).
:- meta_predicate
    limit(+, 0), offset(+, 0), call_nth(0, ?), distinct(0), distinct(?, 0), reduced(0), reduced(?, 0, +),
    order_by(+, 0), group_by(?, ?, 0, -), findnsols(+, ?, 0, -), findnsols(+, ?, 0, -, ?).

distinct(Goal) :- distinct(Goal, Goal).

reduced(Goal) :- distinct(Goal, Goal).
reduced(Witness, Goal, _) :- distinct(Witness, Goal).

findnsols(Count, Template, Goal, Chunk) :- findnsols(Count, Template, Goal, Chunk, []).

% Stable sorts, the least important key first.
order_by(Orders, Goal) :-
    must_be(list, Orders),
    ( Orders == [] -> domain_error(non_empty_list, Orders) ; true ),
    maplist(order_key, Orders, Directions, Keys),
    term_variables(Goal, Variables),
    Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows),
    sorted_by_columns(Directions, 2, Rows, Sorted),
    member(Row, Sorted).

order_key(Order, Direction, Key) :-
    (   var(Order) -> instantiation_error(Order)
    ;   Order = asc(Key) -> Direction = (@=<)
    ;   Order = desc(Key) -> Direction = (@>=)
    ;   domain_error(order_specifier, Order)
    ).

sorted_by_columns([], _, Rows, Rows).
sorted_by_columns([Direction|Directions], Column, Rows, Sorted) :-
    Next is Column + 1, sorted_by_columns(Directions, Next, Rows, Partly), sort(Column, Direction, Partly, Sorted).

group_by(By, Template, Goal, Bag) :-
    term_variables(By-Template, Named), term_variables(Named-Goal, All), append(Named, Others, All),
    bagof(Template, Others^Goal, Bag).

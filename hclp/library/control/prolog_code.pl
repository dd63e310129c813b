:- module(prolog_code, [comma_list/2, semicolon_list/2, mkconj/3, mkdisj/3, pi_head/2, extend_goal/3]).

comma_list(Conjunction, Goals) :- operator_list(',', Conjunction, Goals).
semicolon_list(Disjunction, Goals) :- operator_list(;, Disjunction, Goals).

operator_list(Name, Tree, Goals) :-
    (   var(Tree), is_list(Goals)
    ->  Goals = [First|Rest], operator_tree(Rest, First, Name, Tree)
    ;   operator_leaves(Tree, Name, Goals, [])
    ).

operator_tree([], Last, _, Last).
operator_tree([Next|Rest], First, Name, Tree) :- Tree =.. [Name, First, Right], operator_tree(Rest, Next, Name, Right).

operator_leaves(Tree, Name, Goals, Rest) :-
    (   compound(Tree), Tree =.. [Name, Left, Right]
    ->  operator_leaves(Left, Name, Goals, Middle), operator_leaves(Right, Name, Middle, Rest)
    ;   Goals = [Tree|Rest]
    ).

mkconj(A, B, Both) :- ( A == true -> Both = B ; B == true -> Both = A ; Both = (A, B) ).

mkdisj(A, B, Either) :-
    ( ( A == false ; A == fail ) -> Either = B ; ( B == false ; B == fail ) -> Either = A ; Either = (A ; B) ).

pi_head(Indicator, Head) :-
    (   ( nonvar(Indicator) -> Indicator = _:_ ; nonvar(Head), Head = _:_ )
    ->  Indicator = Module:Own, Head = Module:Plain, pi_head(Own, Plain)
    ;   nonvar(Indicator), Indicator = Name//Written
    ->  Arity is Written + 2, functor(Head, Name, Arity)
    ;   Indicator = Name/Arity, functor(Head, Name, Arity)
    ).

extend_goal(Goal, Extra, Extended) :-
    (   var(Goal) -> Extended =.. [call, Goal|Extra]
    ;   Goal = Module:Plain -> Extended = Module:Longer, extend_goal(Plain, Extra, Longer)
    ;   Goal =.. Parts, append(Parts, Extra, All), Extended =.. All
    ).

:- module(clpfd_counters, [automaton/8]).

% Each step has a variable for the arc that it takes, which chooses the counters' next values.
automaton(Sequence, Template, Signature, Nodes, Arcs, Counters, Initials, Finals) :-
    maplist(must_be(list), [Signature, Nodes, Arcs, Counters, Initials]),
    (   var(Sequence) -> Sequence = Signature ; must_be(list, Sequence) ),
    maplist(counter_arc(Counters), Arcs, Moves, Updates),
    findall(State, ( member(Node, Nodes), counter_node(Node, State)
                   ; member([From, _, To], Moves), member(State, [From, To]) ), Named),
    must_be(ground, Named),
    sort(Named, States),
    findall([Arc, F, Label, T],
            ( nth1(Arc, Moves, [From, Label, To]), nth1(F, States, From), nth1(T, States, To) ), Table),
    findall(N, ( member(source(State), Nodes), nth1(N, States, State) ), Sources),
    findall(N, ( member(sink(State), Nodes), nth1(N, States, State) ), Sinks),
    First in Sources,
    counter_steps(Sequence, Signature, Table, Template-Counters-Updates, First, Last, Initials, Finals),
    Last in Sinks.

counter_node(Node, State) :- ( Node = source(State) ; Node = sink(State) ), !.
counter_node(Node, _) :- domain_error(automaton_node, Node).

counter_arc(Counters, arc(From, Label, To), [From, Label, To], Counters) :- !.
counter_arc(_, arc(From, Label, To, Update), [From, Label, To], Update) :- !.
counter_arc(_, Arc, _, _) :- domain_error(automaton_arc, Arc).

counter_steps([], [], _, _, State, State, Values, Values).
counter_steps([Item|Items], [Label|Labels], Table, Pattern, State, Last, Values, Finals) :-
    tuples_in([[Arc, State, Label, Next]], Table),
    counter_updates(Pattern, Item, Values, Updates),
    transpose(Updates, ByCounter),
    maplist(counter_value(Arc), ByCounter, NextValues),
    counter_steps(Items, Labels, Table, Pattern, Next, Last, NextValues, Finals).

% Only the template and the counters are renamed: any other variable is shared by all the steps.
counter_updates(Template-Counters-Updates, Item, Values, Instances) :-
    term_variables(Template-Counters, Own),
    term_variables(Own-Updates, All),
    append(Own, Shared, All),
    copy_term_nat(Template-Counters-Updates-Shared, Item-Values-Instances-Shared),
    maplist(must_be(list), Instances).

counter_value(Arc, Expressions, Value) :-
    maplist(#=, Candidates, Expressions),
    element(Arc, Candidates, Value).

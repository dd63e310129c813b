:- module(plunit, [begin_tests/1, begin_tests/2, end_tests/1, run_tests/0, run_tests/1]).
:- use_foreign_library(units).
:- meta_predicate within_fixture(+, +, 0).

run_tests :- '$test_units'(Units), findall(Name, member(unit(Name, _, _), Units), Names), run_tests(Names).

run_tests(Chosen) :-
    flatten(Chosen, Wanted), maplist(unit_outcomes, Wanted, Lists), append(Lists, Outcomes),
    aggregate_all(count, member(passed, Outcomes), Passed), aggregate_all(count, member(failed, Outcomes), Failed),
    format(user_error, '% ~d passed, ~d failed~n', [Passed, Failed]),
    Failed =:= 0.

unit_outcomes(Wanted, Outcomes) :-
    must_be(nonvar, Wanted), ( Wanted = Unit:Name -> true ; Unit = Wanted ), '$test_units'(Units),
    ( memberchk(unit(Unit, Module, Options), Units) -> true ; existence_error(test_unit, Unit) ),
    '$unit_tests'(Module, Tests),
    (   test_is_due(Module, Options)
    ->  within_fixture(Module, Options,
            findall(Outcome, ( member(test(Name, Own, Body, Place), Tests), test_outcome(Module, Name, Own, Body, Place, Outcome) ), Outcomes))
    ;   Outcomes = []
    ).

test_is_due(Module, Options) :-
    \+ memberchk(blocked(_), Options), \+ memberchk(fixme(_), Options),
    forall(member(condition(Condition), Options), Module:Condition).

within_fixture(Module, Options, Goal) :-
    ( memberchk(setup(Setup), Options) -> true ; Setup = true ),
    ( memberchk(cleanup(Cleanup), Options) -> true ; Cleanup = true ),
    setup_call_cleanup(Module:Setup, once(Goal), Module:Cleanup).

% One outcome for each solution of the forall option.
test_outcome(Module, Name, Written, Body, Place, Outcome) :-
    ( is_list(Written) -> Options = Written ; Options = [Written] ),
    test_is_due(Module, Options),
    ( memberchk(forall(Generator), Options) -> Module:Generator ; true ),
    ( catch(within_fixture(Module, Options, test_result(Module, Options, Body, Result)), Raised, Result = raised(Raised)) -> true ; Result = failed ),
    (   test_expects(Options, Result)
    ->  Outcome = passed
    ;   Outcome = failed, format(user_error, '~w: test ~q: ~p~n', [Place, Name, Result])
    ).

test_result(Module, Options, Body, Result) :-
    (   member(Option, Options), Option =.. [How, Comparison], memberchk(How, [all, set])
    ->  Comparison =.. [Relation, Template, Expected], findall(Template, Module:Body, Found),
        ( How == set -> sort(Found, Got), sort(Expected, Wanted) ; Got = Found, Wanted = Expected ),
        Check =.. [Relation, Got, Wanted], Checks = [Check]
    ;   once(Module:Body), convlist(test_check, Options, Checks)
    ),
    ( member(Each, Checks), \+ Module:Each -> Result = wrong_answer(Each) ; Result = succeeded ).

test_check(true(Check), Check).
test_check(Check, Check) :- functor(Check, Name, 2), memberchk(Name, [=, ==, =@=, =:=]).

test_expects(Options, Result) :-
    (   member(Option, Options), expected_ball(Option, Ball)
    ->  Result = raised(Raised), subsumes_term(Ball, Raised)
    ;   ( memberchk(fail, Options) ; memberchk(false, Options) )
    ->  Result == failed
    ;   Result == succeeded
    ).

expected_ball(throws(Ball), Ball).
expected_ball(error(Formal), error(Formal, _)).
expected_ball(error(Formal, Context), error(Formal, Context)).

"""Seeded random calls of arithmetic and the libraries give SWI-Prolog's solutions, in its order, or its errors."""

import random
import re

import pytest

from tests.differential.swipl import ROUNDS, needs_swipl, printed_by_hclp, printed_by_swipl

pytestmark = needs_swipl

DRIVER = r"""
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
show(Term) :- \+ \+ ( numbervars(Term, 0, _), print(Term), write(' ') ).
try(Goal) :- catch(forall(limit(5, Goal), show(Goal)), error(Formal, _), show(Formal)), nl.
run :- forall(case(Goal), try(Goal)).

% Floats are compared by value here; how they are written is another test's subject.
value(Expression, Exact) :- Value is Expression, ( float(Value) -> Exact = float(R), R is rational(Value) ; Exact = Value ).
compiled(Expression, Exact) :-
    Expression =.. [Name|Arguments], same_length(Arguments, Variables), Open =.. [Name|Variables],
    retractall(rule(_, _)), assertz((rule(Variables, Value) :- Value is Open)), rule(Arguments, Result), value(Result, Exact).
:- dynamic rule/2.

assoc_after(Steps, Tree) :- foldl(assoc_step, Steps, t, Tree), is_assoc(Tree).
assoc_step(put(Key), Old, New) :- put_assoc(Key, Old, Key, New).
assoc_step(del(Key), Old, New) :- ( del_assoc(Key, Old, _, New) -> true ; New = Old ).
assoc_step(min, Old, New) :- ( del_min_assoc(Old, _, _, New) -> true ; New = Old ).
assoc_step(max, Old, New) :- ( del_max_assoc(Old, _, _, New) -> true ; New = Old ).
rb_after(Steps, Pairs) :- rb_new(Empty), foldl(rb_step, Steps, Empty, Tree), rb_visit(Tree, Pairs).
rb_step(put(Key), Old, New) :- ( rb_insert_new(Old, Key, 0, New) -> true ; rb_apply(Old, Key, succ, New) ).
rb_step(del(Key), Old, New) :- ( rb_next(Old, Key, Next, _) -> rb_delete(Old, Next, New) ; New = Old ).
rb_step(min, Old, New) :- ( rb_del_min(Old, _, _, New) -> true ; New = Old ).
rb_step(max, Old, New) :- ( rb_max(Old, Key, _), rb_previous(Old, Key, Before, _) -> rb_update(Old, Before, 9, New) ; New = Old ).
on_graph(Edges, Goal) :- vertices_edges_to_ugraph([c], Edges, Graph), call(Goal, Graph).
closure(Closure, Graph) :- transitive_closure(Graph, Closure).
order(Order, Graph) :- top_sort(Graph, Order).
reach(Reached, Graph) :- reachable(c, Graph, Reached).
changes(Edges, [A, B, C, D, E, F], Graph) :-
    add_edges(Graph, Edges, A), del_edges(Graph, Edges, B), transpose_ugraph(Graph, C), complement(Graph, D),
    compose(Graph, A, E), del_vertices(Graph, [a, d], F).
by_key(Order, A-_, B-_) :- compare(Order, A, B).
small(X) :- X @< 3.
seeded(Seed, Goal, Next) :- set_random(seed(Seed)), Goal, Next is random(1000000).
"""

SMALL = "-7 -3 -2 -1 0 1 2 3 5 8 27 64 "
LARGE = "9007199254740993 -9223372036854775808 9223372036854775807 12345678901234567890123 "
FRACTIONS = "0.0 0.5 -2.5 1.0 3.0 -1.0 1r3 -7r2 9r4 "
# The alternatives of each kind, with spaces between.
CHOICES = {
    "num": SMALL * 2 + LARGE + FRACTIONS + "1.0e10 1.0e308 0.1",
    "int": SMALL * 2 + LARGE,
    "low": SMALL + FRACTIONS,
    "n": "0 1 2 3 4 5 6",
    "big": " ".join(map(str, range(25))),
    "index": "0 1 2 3 4 -1 I I a",
    "item": "a b c 1 2 3 1.0 f(a) f(Z) X k-1 k-Y [a]",
    "ground": 'a b c d 1 2 3 4 2.0 f(a) g(a,b) [a] "s"',
    "key": "a b c d e",
    "unary": "- + abs sign float integer floor ceiling round truncate float_integer_part float_fractional_part "
    r"sqrt sin cos atan exp log log10 asin acos rational rationalize numerator denominator \ msb lsb popcount",
    "binary": "+ - * / min max copysign atan2",
    "integral": r"// mod rem div gcd lcm /\ \/ xor rdiv",
    "relation": r"< > =< >= =:= =\=",
    "order": "@< @=< @> @>=",
    "step": "put(<big>) " * 6 + "del(<big>) " * 4 + "min max",
    "pair": "<key>-<n>",
    "edge": "<key>-<key>",
    "template": "count sum(V*2) max(V) min(V) bag(K) set(V) max(V,K) min(V,K) r(count,max(V),bag(V))",
    "type": "atom atomic callable var ground integer nonneg positive_integer number float boolean list list(atom) "
    "list_or_partial_list pair chars codes text string compound oneof([a,1]) between(1,2) between(1.0,2.5)",
    "word": "file '--' '--dry-run' '--no-log' '--n=3' '--to=a=b' '-v'",
    "option": "a(<n>) b(<n>) a=(<n>) c(x)",
    "code": " ".join(str(ord(char)) for char in "0123456789aF_,,..-+ \n"),
    "body": "integer(V) number(V) digits(V) blanks xinteger(V) nonblanks(V) string(V) string_without(`,`,V) "
    "blanks_to_nl eol prolog_var_name(V) alpha_to_lower(V) sequence(digit,V) sequence(integer,`,`,V) "
    "optional(digit(V),{V=none})",
}

# <kind> is one choice, [<kind>*] a short list of them, [<kind>**] a long one, and {<kind>} an ordered set.
SUBJECTS = {
    "arithmetic": [
        *["value(<unary>(<num>), V)", "value(<binary>(<num>, <num>), V)", "value(<integral>(<int>, <int>), V)"] * 6,
        *["compiled(<binary>(<num>, <num>), V)", "compiled(<integral>(<int>, <int>), V)"] * 2,
        *["value(<low> ** <low>, V)", "value(<low> ^ <low>, V)", "<relation>(<num>, <num>)"] * 3,
        "value(<binary>(<unary>(<low>), <n>), V)", "value(<integral>(<n>, <num>), V)",
        "value(<int> << <n>, V)", "value(<int> >> <n>, V)", "value(powm(<n>, <big>, <big>), V)",
        "succ(<index>, <index>)", "plus(<index>, <n>, <index>)", "between(<n>, <n>, <index>)",
        "divmod(<int>, <int>, Q, R)", "nth_integer_root_and_remainder(<n>, <int>, Q, R)",
    ],
    "lists": [
        "append(A, B, [<item>*])", "append([[<item>*], [<item>*]], L)", "member(<item>, [<item>*])",
        "memberchk(<item>, [<item>*])", "memberchk(<item>, [<item>|T])", "select(<item>, [<item>*], R)",
        "select(<item>, L, [<item>*])", "selectchk(<item>, [<item>*], R)", "select(<item>, [<item>*], z, R)",
        "nth0(<index>, [<item>*], E)", "nth1(<index>, [<item>|T], <item>)", "nth0(<index>, [<item>*], E, R)",
        "nth1(<index>, L, z, [<item>*])", "last([<item>*], E)", "reverse([<item>*], R)", "reverse(L, [<item>*])",
        "permutation([<item>*], P)", "permutation(P, [<item>*])", "flatten([[<item>*], <item>, [[<item>*]]], F)",
        "delete([<item>*], <item>, R)", "subtract([<item>*], [<item>*], R)", "union([<item>*], [<item>*], R)",
        "intersection([<item>*], [<item>*], R)", "subset([<key>*], [<item>*])", "list_to_set([<item>*], S)",
        "is_set([<item>*])", "sum_list([<low>*], S)", "max_list([<low>*], M)", "min_list([<low>*], M)",
        "max_member(M, [<ground>*])", "min_member(@=<, M, [<ground>*])", "numlist(<n>, <n>, L)",
        "clumped([<key>**], C)", "length([<item>|T], <index>)", "nextto(A, B, [<item>*])",
    ],
    "sorting": [
        "msort([<ground>**], S)", "sort([<ground>**], S)", "sort([<big>**], S)", "keysort([<pair>**], S)",
        "sort(<n>, <order>, [<pair>**], S)", "sort(0, <order>, [<key>**], S)", "predsort(by_key, [<pair>**], S)",
        "transpose_pairs([<pair>*], T)", "group_pairs_by_key([<pair>**], G)", "pairs_keys_values(P, K, [<n>*])",
        "partition(small, [<ground>*], I, E)", "foldl(plus, [<n>*], 0, S)", "scanl(plus, [<n>*], 0, S)",
        "maplist(succ, L, [<n>*])", "convlist(succ, [<n>*], L)", "partition([X, O]>>compare(O, X, 3), [<n>*], A, B, C)",
    ],
    "structures": [
        *(f"ord_{name}({{<key>}}, {{<key>}}, R)" for name in ("union", "subtract", "intersection", "symdiff")),
        "ord_union({<n>}, {<n>}, U, N)", "ord_subset({<key>}, {<key>})", "ord_disjoint({<n>}, {<n>})",
        "ord_memberchk(<n>, {<n>})", "ord_add_element({<n>}, <ground>, R)", "ord_del_element({<n>}, <n>, R)",
        *["assoc_after([<step>**], T)"] * 6, "rb_after([<step>**], P)", "list_to_assoc([<pair>*], T)",
        "list_to_heap([<pair>**], H), heap_to_list(H, L), delete_from_heap(H, P, <n>, R)",
        "on_graph([<edge>*], closure(C))", "on_graph([<edge>*], order(O))", "on_graph([<edge>*], reach(R))",
        "on_graph([<edge>*], changes([<edge>*], R))",
    ],
    "solutions": [
        *["aggregate_all(<template>, member(K-V, [<pair>*]), R)", "aggregate(<template>, member(K-V, [<pair>*]), R)"] * 3,
        "aggregate_all(<template>, K, member(K-V, [<pair>*]), R)", "aggregate(<template>, V, K^member(K-V, [<pair>*]), R)",
        "limit(<n>, offset(<n>, member(E, [<key>**])))", "call_nth(member(E, [<key>*]), <index>)",
        "distinct(K, member(K-V, [<pair>**]))", "order_by([desc(V), asc(K)], member(K-V, [<pair>*]))",
        "group_by(K, V, member(K-V, [<pair>*]), G)", "findnsols(<n>, E, member(E, [<key>*]), L)",
        "foreach(member(E, [<key>*]), memberchk(E, L))",
    ],
    "checks": [
        *["must_be(<type>, <item>)", "must_be(<type>, [<item>*])", "is_of_type(<type>, <ground>)"] * 3,
        "option(a(<index>), [<option>*])", "option(a(V), [<option>*], none)", "select_option(a(V), [<option>*], R)",
        "argv_options([<word>*], P, O)", "call_dcg((succ, succ), <n>, S)",
        "merge_options([a(<n>), d = 1], [b(<n>), a = <n>], M)", "sub_term(S, [<item>*])", "occurrences_of_term(<item>, [<item>*], N)",
        "mapsubterms([a, z]>>true, [<item>*], T)", "term_subsumer(f(<item>, <item>, <key>), f(<item>, <item>, <key>), G)",
    ],
    "random": [
        f"seeded(<big>, {goal}, N)"
        for goal in (
            "random_between(<n>, <big>, R)", "random_member(R, [<key>*])", "random_permutation([<big>**], R)",
            "random_select(E, [<key>*], R)", "randseq(<n>, <big>, R)", "randset(<n>, 4<n>, R)",
            "random_subseq([<key>*], A, B)", "value(random_float, R)", "value(random(<big> + 10 ** <big>), R)",
        )
    ],
    "grammars": ["phrase(<body>, [<code>*], R)"] * 20,
}  # fmt: skip


def filled(pattern, generator):
    def some(kind, most):
        return [
            filled(generator.choice(CHOICES[kind].split()), generator)
            for _ in range(generator.randint(0, most))
        ]

    def fill(match):
        listed, stars, ordered, single = match.groups()
        if listed:
            return f"[{', '.join(some(listed, 5 if stars == '*' else 40))}]"
        if ordered:
            return f"[{', '.join(sorted(set(some(ordered, 9))))}]"
        choice = filled(generator.choice(CHOICES[single].split()), generator)
        return f"({choice})" if choice.startswith("-") and len(choice) > 1 else choice

    return re.sub(r"\[<(\w+)>(\*+)]|{<(\w+)>}|<(\w+)>", fill, pattern)


@pytest.mark.parametrize("subject", SUBJECTS)
def test_random_calls(subject, tmp_path):
    generator = random.Random(subject)
    goals = [filled(pattern, generator) for pattern in SUBJECTS[subject] for _ in range(10 * ROUNDS)]
    path = tmp_path / "calls.pl"
    path.write_text(DRIVER + "".join(f"case(({goal})).\n" for goal in goals))
    ours, theirs = (printed(path, "run").splitlines() for printed in (printed_by_hclp, printed_by_swipl))
    differences = [row for row in zip(goals, ours, theirs, strict=True) if row[1] != row[2]]
    assert not differences, "\n".join("{}\n  hclp:  {}\n  swipl: {}".format(*row) for row in differences[:12])

"""The switches between solvers, and the settings of them that send a small problem each way."""

from collections import Counter
from contextlib import ExitStack, contextmanager
from functools import cache
from pkgutil import resolve_name
from unittest.mock import patch

from hclp.solvers.outside import modelling
from tests.asking import in_this_process, program_of, solvers_of
from tests.back_ends import finite, reals

NEVER = 10**9


def _nothing(*_, **__):
    return None


_STORES = {"solvers.choice:MOST_ENUMERATED": NEVER, "hierarchy.trade_offs:MOST_ENUMERATED": NEVER}
_OUTSIDE = {
    "solvers.choice:MOST_ENUMERATED": 0,
    "hierarchy.trade_offs:MOST_ENUMERATED": 0,
    "solvers.orders.finite:_MOST_TRIED": 0,
    "preferences.sums:_MOST_VARIABLES": 0,
}
_NUMBERS = {
    **{f"model.{name}:FEW_VALUES": 0 for name in ("encoding", "flattening", "globals")},
    "model.globals:_VALUES_AN_ITEM": 0,
    "model.globals:_MOST_LITERALS": 0,
    "model.tables:_WIDEST": 0,
    "model.flattening:_MOST_CHANNELLED": 0,
    "model.flattening:_MOST_REPEATS": 0,
    "solvers.cp_sat.solving:_LARGEST_PRESOLVED": 0,
    "solvers.cp_sat.solving:_TIES_PER_BATCH": 2,
    "hierarchy.best_desirable:BATCH": 1,
}
_NO_CP_SAT = {
    "solvers.outside.modelling:CP_SAT": modelling.CP_SAT._replace(refusal=lambda *_: "it is not wanted"),
    "solvers.mixed.solving:on_a_grid": _nothing,
}
_SCIP = {"solvers.mixed.solving:_MAXSAT_EFFORT": 1, "solvers.mixed.solving:_STEPS_BEFORE_SCIP": 1}
_PROPOSED = {"solvers.store_search.by_values:EFFORT": 0, "solvers.store_search.by_values:EFFORT_PER_GROUP": 0}
_NO_KNAPSACK = {"solvers.store_search.proposals:as_knapsack": _nothing}
_DEFERRED = {**_OUTSIDE, "hierarchy.either_or:MOST_SPLITS": 0, "solvers.choice:MOST_SPLIT": 0}

ROUTES = {
    finite.case_of: {
        "stores": _STORES,
        "sums": {"hierarchy.trade_offs:MOST_ENUMERATED": 0, "solvers.orders.finite:_LARGEST_DOMAIN": 0},
        "literals": _OUTSIDE,
        "numbers": {**_OUTSIDE, **_NUMBERS},
        "z3": {**_OUTSIDE, **_NO_CP_SAT},
        "scip": {**_OUTSIDE, **_NO_CP_SAT, **_SCIP},
    },
    reals.under_budgets: {
        "stores": {"solvers.store_search.by_values:EFFORT": NEVER},
        "knapsack": _PROPOSED,
        "z3": {**_PROPOSED, **_NO_KNAPSACK, **_NO_CP_SAT},
        "scip": {**_PROPOSED, **_NO_KNAPSACK, **_NO_CP_SAT, **_SCIP},
    },
    reals.by_distance: {
        "simplex": _STORES,
        "glop": {**_STORES, "solvers.linear.programs:MOST_EXACT_ROWS": 0},
        "grid": _DEFERRED,
        "z3": {**_DEFERRED, **_NO_CP_SAT, "model.reading:_MOST_ELIMINATED": -NEVER},
        "scip": {**_DEFERRED, **_NO_CP_SAT, **_SCIP},
    },
}

# A call of each shows that a back end has really been at work.
_WITNESSES = {
    "CP-SAT": "ortools.sat.python.cp_model_helper:SolveWrapper",
    "z3": "hclp.solvers.mixed.smt:Prover",
    "SCIP": "hclp.solvers.mixed.milp:proposal",
    "GLOP": "hclp.solvers.linear.programs:_proposed_by_glop",
    "the knapsack": "hclp.solvers.store_search.budgets:_Knapsack",
    "the sums of criteria": "hclp.hierarchy.trade_offs:pareto_front",
}
_OURS = ("the stores' search", "the lexicographic search", "linear programs", "maximal sets")


# Making one takes z3 longer than solving any of these programs.
_one_context = cache(resolve_name("z3:Context"))


def _patched(target, value):
    module, name = target.split(":")
    return patch.object(resolve_name(module), name, value)


@contextmanager
def _witnessed(seen):
    def witness(name, function):
        def called(*arguments, **options):
            result = function(*arguments, **options)
            seen.update([name] * (result is not None))
            return result

        return called

    with ExitStack() as stack:
        for name, target in _WITNESSES.items():
            stack.enter_context(_patched(target, witness(name, resolve_name(target))))
        yield


def disagreements(make, seeds, agreed=None):
    """Each program, route and result that is not the oracle's. `agreed` counts the others by back end."""
    agreed = Counter() if agreed is None else agreed
    for seed in seeds:
        case, back_ends = make(seed), set()
        program = program_of(case.text)
        for route, switches in ROUTES[make].items():
            seen = set()
            with ExitStack() as stack:
                for context in (in_this_process(), _witnessed(seen), _patched("z3:Context", _one_context)):
                    stack.enter_context(context)
                for target, value in switches.items():
                    stack.enter_context(_patched(f"hclp.{target}", value))
                query = program.query(case.goal, comparator=case.comparator)
                try:
                    found = case.found(query)
                except Exception as fault:
                    found = fault
            if found == case.expected:
                back_ends |= seen | solvers_of(query).intersection(_OURS)
            else:
                yield f"seed {seed}, {route}, {case.comparator}:\n{case.text}{found!r} is not {case.expected!r}"
        agreed.update(back_ends)

"""labeling/2 with objectives gives the same solutions in the same order, whether or not it is guided."""

from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from hclp.solvers.labelling import optimal
from tests.asking import answers, program_of, solvers_of
from tests.finite import oracle
from tests.finite.oracle import NAMES

OPTIONS = st.tuples(
    st.sampled_from(["leftmost", "ff", "ffc", "min", "max"]),
    st.sampled_from(["up", "down"]),
    st.sampled_from(["step", "enum", "bisect"]),
    st.sampled_from(["min(A + B)", "max(C - D), min(A)", "min(abs(A - D))"]),
)
SHOP = """
    shop(N, Starts, End) :-
        numlist(1, N, Jobs), End in 0..2000, maplist(job(N, End), Jobs, Rows), append(Rows, Uses),
        pairs_values(Uses, Tasks), pairs_keys(Tasks, Starts), keysort(Uses, Sorted),
        group_pairs_by_key(Sorted, Machines), maplist(machine, Machines).
    job(N, End, J, Uses) :- numlist(1, N, Steps), foldl(step(N, J), Steps, Uses, 0, Last), Last #=< End.
    step(N, J, K, M-(S-D), Free, S + D) :- M is (J + K * K + J * K) mod N, D is 1 + (7 * J + 13 * K * J + K) mod 9, S #>= Free.
    machine(_-Tasks) :- pairs_keys_values(Tasks, Ss, Ds), serialized(Ss, Ds).
"""


@settings(max_examples=settings().max_examples // 4)
@given(st.lists(st.one_of(*oracle.OVER_INTEGERS.values()), max_size=2), OPTIONS)
def test_the_order_is_that_of_the_store(required, options):
    names = f"[{', '.join(NAMES)}]"
    goal = ", ".join(
        [
            f"{names} ins 0..2",
            *(piece.text for piece in required),
            f"labeling([{', '.join(options)}], {names})",
        ]
    )
    expected = answers(goal)
    with patch.multiple(optimal, EFFORT_ALONE=-1, EFFORT_UNGUIDED=-1):
        assert answers(goal) == expected
        assert sorted(answers(goal, workers=2)) == sorted(expected)


def test_a_job_shop_is_labelled_to_the_optimum_of_its_order():
    [best] = answers("once(best((shop(6, _Starts, End), lexicographic([End-min]))))", SHOP)
    query = program_of(SHOP).query("shop(6, _Starts, End), once(labeling([ff, min(End)], [End|_Starts]))")
    assert list(map(str, query)) == [best]
    assert solvers_of(query) == {"CP-SAT"}

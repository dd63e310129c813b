import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import hclp
from hclp.command.cases import CaseFile
from tests.asking import program_of

PROGRAMS = Path(__file__).parents[2] / "programs"
# Large enough for an outside solver, which runs in a process of its own.
SUM = "pick(Total, S) :- length(L, 6), L ins 1..9, all_different(L), sum(L, #=, S), S #>= Total, weak minimize(S)."


def sent(value):
    return pickle.loads(pickle.dumps(value))


def first(program, total):
    return next(program.query("pick(Total, S)", Total=total))


@pytest.mark.parametrize(
    "name",
    ["shop", "houria_paper", "order_form", "model_fragments", "vacation", "camera", "laptops", "poster"],
)
def test_an_example_answers_as_before(name):
    program = hclp.load(PROGRAMS / f"{name}.hclp")
    copy = sent(program)
    for case in CaseFile(str(PROGRAMS / f"{name}.hclp")).cases[:2]:
        own, theirs = (list(each.query(case.goal)) for each in (program, copy))
        assert [a.report() for a in own] == [a.report() for a in sent(theirs)]
        assert [a.to_json() for a in own] == [a.to_json() for a in sent(theirs)]


def test_a_program_travels_as_it_is_now(tmp_path, capsys):
    (tmp_path / "m.pl").write_text(
        ":- module(m, [twice/2]).\n:- meta_predicate twice(1, ?).\ntwice(G, X) :- call(G, X), call(G, X)."
    )
    program = program_of(f"""
        :- use_module('{tmp_path}/m.pl'), use_module(library(lists)), write(once).
        :- levels([required, law, wish]), comparator(weighted_sum), op(700, xfx, likes).
        :- set_prolog_flag(double_quotes, codes), create_prolog_flag(own, 1, []).
        :- table path(_, min).
        path(a, 1). path(a, N) :- path(a, M), N is M + 1.
        :- dynamic seen/1.
        seen(0).
    """)
    program.add_predicate("size", 2, len)
    setup = "retract(seen(0)), numlist(1, 50000, _L), assertz(seen(_L)), nb_setval(v, f(1)), gensym(g, _), recordz(k, r)"
    next(program.query(f"{setup}, nb_getval(v, _T), nb_setarg(1, _T, 2), flag(n, _, 7)"))
    (tmp_path / "m.pl").unlink()
    copy = sent(program)
    goal = 'seen(_L), size(_L, A), nb_getval(v, B), gensym(g, C), recorded(k, D), path(a, E), twice(=(a likes "b"), F)'
    goal += ", flag(n, G, G), current_prolog_flag(own, H), wish I = 1, wish I = 2 weight 2"
    expected = "A = 50000, B = f(2), C = g2, D = r, E = 1, F = (a likes [98]), G = 7, H = 1, I = 2."
    assert [str(next(each.query(goal))) for each in (copy, program)] == [expected] * 2
    assert copy.options == program.options and capsys.readouterr().out == "once"
    next(copy.query("retractall(seen(_))"))
    assert list(program.query("seen(_)"))


@pytest.mark.parametrize("rest", ["C = f(C)", "{X > 1}, weak 1 > 2"])
def test_answers_of_any_shape(rest):
    answer = next(hclp.Program().query(f"numlist(1, 20000, L), Y = g(X, _), {rest}"))
    copy = sent(sent(answer))
    assert copy == answer and (copy["L"], copy["Y"], copy.score) == (answer["L"], answer["Y"], answer.score)
    assert copy.to_json() == answer.to_json()
    for use in (copy.explain, partial(copy.why_not, "true"), partial(hclp.draw_graph, copy)):
        with pytest.raises(hclp.ExplanationError, match="pickled without its program"):
            use()


def test_explanations_pickle_and_a_query_says_what_does():
    query = hclp.Program().query("member(X, [1, 2]), weak X > 5, weak X = 1")
    with pytest.raises(TypeError, match=r"pickle list\(query\)"):
        pickle.dumps(query)
    answer = next(query)
    for reason in (answer.explain(), answer.why_not("X = 2")):
        assert sent(reason).report() == reason.report()


def test_a_process_pool():
    program = hclp.loads(SUM)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert [answer["S"] for answer in pool.map(partial(first, program), [5, 30])] == [21, 30]
        with pytest.raises(hclp.QueryError, match="expected an integer"):
            pool.submit(first, program, "many").result()


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    program = hclp.loads(SUM)
    program.add_predicate("double", 2, lambda n: 2 * n)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        found = client.get_executor().map(
            lambda n: next(program.query("double(N, T), pick(T, S)", N=n)), [2, 15]
        )
        assert [dict(answer) for answer in found] == [{"T": 4, "S": 21}, {"T": 30, "S": 30}]

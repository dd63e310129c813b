"""The benchmarks compare like with like."""

import pytest

from benchmarks import houria_editing, houria_networks


@pytest.mark.parametrize("arity", [2, 3])
@pytest.mark.parametrize("peer", ["plain_algorithm", "cp_sat"])
def test_the_peers_find_the_planners_optimum(peer, arity):
    for seed in range(3):
        rules = houria_networks.network(20, arity, seed)
        best = houria_networks.planner(rules, 60)
        assert best is not None and getattr(houria_networks, peer)(rules, 60) == best


def test_the_editing_is_measured_without_its_peer(monkeypatch, tmp_path):
    def missing(name):
        raise ImportError(name)

    monkeypatch.setattr(houria_editing, "import_module", missing)
    monkeypatch.setattr(houria_editing, "ROUNDS", 1)
    ratios = list(houria_editing.ratios(tmp_path))
    assert {ratio.peer for ratio in ratios if ratio.theirs is None} == {"DeltaBlue"}
    assert "Projection 10,000: build" in [ratio.work for ratio in ratios if ratio.theirs]

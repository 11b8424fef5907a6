"""A real cluster of processes, on loopback."""

import os
from collections.abc import Iterator
from pathlib import Path

import payoffs
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import sabr_lmm
from sabr_lmm import _cluster, _native

Book = list[dict[str, object]]


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def test_a_cluster_gives_the_local_result(client: Client, model: sabr_lmm.Model, book: Book) -> None:
    options = {"paths": 5000, "greeks": True, "smile_risk": True, "controls": ["bonds"], "upper_bound": True}
    stages = []
    remote = sabr_lmm.price(model, book, client=client, progress=lambda *stage: stages.append(stage), **options)
    assert remote.to_dict()["trades"] == sabr_lmm.price(model, book, **options).to_dict()["trades"]
    assert ("simulating", 1.0) in stages


def test_and_so_for_a_books_risk_to_a_tolerance(
    client: Client, market: sabr_lmm.Market, fitted: sabr_lmm.Model, book: Book
) -> None:
    scenarios = [{"name": "up", "type": "curve", "move": "25bp"}]
    options = {"market": market, "group_by": "type", "theta": True, "scenarios": scenarios, "tolerance": "0.2%"}
    remote, local = (sabr_lmm.price(fitted, book, client=it, **options).to_dict() for it in (client, None))
    assert remote["paths"] > 4096
    assert {**remote, "seconds": 0} == {**local, "seconds": 0}


def test_and_so_for_a_short_rate_model(client: Client, root: Path, book: Book) -> None:
    model = sabr_lmm.read_model(root / "fixtures/format-1/affine.toml")
    remote, local = (sabr_lmm.price(model, book, client=it, paths=3000, greeks=True) for it in (client, None))
    assert remote.to_dict()["trades"] == local.to_dict()["trades"]


def test_and_so_for_exposure(client: Client, model: sabr_lmm.Model, book: Book) -> None:
    options = {"paths": 3000, "hazard": 0.02, "threshold": 0.1, "greeks": True, "var_horizon": "1Y", "physical": True}
    remote, local = (sabr_lmm.exposure(model, book, client=it, **options).to_dict() for it in (client, None))
    assert {**remote, "seconds": 0} == {**local, "seconds": 0}


def test_and_so_for_a_payoff(client: Client, model: sabr_lmm.Model) -> None:
    payoff = payoffs.bermudan(5, 0.035)[0]
    remote, local = (sabr_lmm.price(model, [payoff], client=it, paths=3000, greeks=True) for it in (client, None))
    assert remote["bermudan"] == local["bermudan"]


def test_a_worker_gets_the_book_once_and_fits_it_once(
    model: sabr_lmm.Model, book: Book, monkeypatch: pytest.MonkeyPatch
) -> None:
    jobs, recipes, make_job = [], set(), _native.Job

    def job(*arguments: object) -> object:
        jobs.append(arguments)
        return make_job(*arguments)

    job.__name__ = "Job"
    monkeypatch.setattr(_native, "Job", job)
    original = _cluster.Recipe.job
    monkeypatch.setattr(_cluster.Recipe, "job", lambda recipe: recipes.add(id(recipe)) or original(recipe))
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    cluster = LocalCluster(n_workers=1, threads_per_worker=4, processes=False, **local)
    with cluster, Client(cluster, set_as_default=False) as client:
        sabr_lmm.price(model, book, client=client, tolerance="0.3%")
    # The caller's own job, and the worker's.
    assert (len(jobs), len(recipes)) == (2, 1)


def test_bad_input_fails_as_it_does_locally(client: Client, model: sabr_lmm.Model, book: Book) -> None:
    with pytest.raises(sabr_lmm.InputError, match="past the horizon"):
        sabr_lmm.price(model, [{**book[0], "end": "40Y"}], client=client)


def test_a_worker_lost_midway_changes_nothing(
    client: Client, model: sabr_lmm.Model, book: Book, tmp_path: Path
) -> None:
    grave = str(tmp_path / "grave")

    class DieOnce(WorkerPlugin):
        """The first worker to start a third task ends without a word, as in a power cut."""

        started = 0

        def transition(self, key: object, start: str, finish: str, **_: object) -> None:
            self.started += finish == "executing"
            if self.started == 3:
                try:
                    os.mkdir(grave)
                except FileExistsError:
                    return
                os._exit(1)

    before = set(client.run(os.getpid).values())
    client.register_plugin(DieOnce())
    remote = sabr_lmm.price(model, book, client=client, paths=65536, greeks=True)
    assert os.path.exists(grave)
    assert len(before & set(client.run(os.getpid).values())) == 1
    assert remote.to_dict()["trades"] == sabr_lmm.price(model, book, paths=65536, greeks=True).to_dict()["trades"]

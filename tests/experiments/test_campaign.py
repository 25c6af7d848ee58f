import json
import shutil

import pytest
from conftest import EXAMPLES, SAVED

import fjssp_sa as fj
from fjssp_sa.experiments import campaign
from fjssp_sa.experiments.log import read_log


def outcomes(records):
    return [record._replace(seconds=0, seconds_to_best=0) for record in records]


@pytest.fixture
def solved(monkeypatch):
    """The seeds that are really run."""
    seeds = []
    monkeypatch.setattr(campaign, "solve", lambda *a, **k: seeds.append(k["seed"]) or fj.solve(*a, **k))
    return seeds


def test_a_campaign_resumes_wherever_it_was_killed(tmp_path, shop, solved):
    log = tmp_path / "runs.csv"
    expected = fj.run_campaign([shop], output=log, iterations=500)
    whole = log.read_bytes()
    for size in (0, 20, *range(len(whole) - 250, len(whole) - 5, 23), *range(len(whole) - 5, len(whole) + 1)):
        log.write_bytes(whole[:size])
        solved.clear()
        assert outcomes(fj.run_campaign([shop], output=log, iterations=500)) == outcomes(expected)
        assert len(solved) == 3 - whole[:size].count(b"iterations,1")
        assert log.read_bytes().count(b"\n") == 4


def test_other_settings_and_other_instances_of_that_name_are_run(tmp_path, shop, paper, solved):
    for instance, iterations in ((shop, 5), (shop, 6), (paper.replace(name=shop.name), 5), (shop, 5)):
        fj.run_campaign([instance], seeds=[1], output=tmp_path / "runs.csv", iterations=iterations)
    assert len(solved) == 3


def test_a_log_of_format_version_1_resumes(tmp_path, paper, solved):
    log = shutil.copy(SAVED / "runs-v1.csv", tmp_path)
    assert [record.value for record in fj.run_campaign([paper], output=log, iterations=1000)] == [14, 14, 14]
    assert solved == []


def test_reading_a_log_neither_creates_nor_repairs_it(file, tmp_path):
    cut_short = (SAVED / "runs-v1.csv").read_bytes()[:-20]
    assert [record.seed for record in read_log(file(cut_short, "runs.csv"))] == [1, 2]
    with pytest.raises(fj.InputError, match="cannot be read"):
        read_log(tmp_path / "rnus.csv")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [cut_short]


def test_someone_elses_file_is_left_alone(file, paper):
    for content in ("a,b\n1,2\n3", "no newline"):
        path = file(content)
        with pytest.raises(fj.InputError, match="this is no log of runs"):
            fj.run_campaign([paper], output=path)
        assert path.read_text() == content


def test_the_best_schedule_is_kept(tmp_path, shop):
    records = fj.run_campaign([shop], schedules=tmp_path / "best", iterations=20_000)
    fj.run_campaign([shop], schedules=tmp_path / "best", iterations=0)
    assert fj.read_schedule(tmp_path / "best" / f"{shop.name}.json", shop).makespan == min(run.value for run in records)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client


def test_dask_from_the_command(client, command, paper):
    address = client.scheduler.address
    saved = json.loads(command("solve", EXAMPLES / "paper.fjs", "--dask", address, "--iterations", 4000, "--json")[1])
    assert (saved["makespan"], saved["iterations"]) == (14, 4000)
    assert "14.0" in command("bench", EXAMPLES / "paper.fjs", "--dask", address, "--iterations", 4000)[1]


def test_a_dask_client_is_an_executor(client, paper):
    assert fj.solve(paper, iterations=4000, threads=2, executor=client).parameters["starts"] == 2
    assert [run.value for run in fj.run_campaign([paper], seeds=[1], iterations=4000, executor=client)] == [14]


def test_dask_survives_a_killed_worker(client, tmp_path, shop):
    victims = [worker.pid for worker in client.cluster.workers.values()][:1]
    options = {"seeds": range(10), "iterations": 1_000_000}

    def kill(_):
        while victims:
            assert all(client.processing().values())
            pytest.importorskip("psutil").Process(victims.pop()).kill()

    records = fj.run_campaign(
        [shop], executor=client.get_executor(), callback=kill, output=tmp_path / "runs.csv", **options
    )
    assert not victims
    assert outcomes(records) == outcomes(fj.run_campaign([shop], **options))

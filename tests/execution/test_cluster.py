"""A real scheduler and two worker processes, all started here on the loopback address."""

import os
import signal
import socket

import distributed
import pytest

import epiminer
from epiminer.execution.cluster import Cluster
from tests.conftest import ROOT, SAMPLES

RESTATED = ROOT / "tests" / "plugin_system" / "restated.py"
LIMITS = {"min_support": 8, "max_size": None, "top": "all"}


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(dashboard_address="127.0.0.1:0", **settings) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def small_portions(monkeypatch):
    monkeypatch.setattr(Cluster, "portion", 2_000_000)


@pytest.mark.parametrize("command", ["run", "mine", "summarize"])
def test_a_scheduler_gives_the_bytes_of_threads(cli, client, command):
    arguments = command, SAMPLES / "plant.txt", "--min-support", 4, "--top", "all", "--to", "json"
    remote = cli(*arguments, "--scheduler", client.scheduler.address)
    assert remote.returncode == 0, remote.stderr
    assert remote.stdout == cli(*arguments).stdout


def test_both_workers_work_and_keep_nothing(client, small_plant, small_portions):
    def counts():
        return client.run(lambda dask_worker: dask_worker.state.executed_count)

    before = counts()
    result = epiminer.run(small_plant, client=client, **LIMITS)
    assert list(result) == list(epiminer.run(small_plant, **LIMITS))
    assert [count > before[worker] for worker, count in counts().items()] == [True, True]
    held = client.run(lambda dask_worker: [n for n in dask_worker.plugins if "epiminer" in n])
    assert list(held.values()) == [[], []]


def test_plugins_run_on_the_workers(client, small_plant):
    options = {"plugin": RESTATED, "ranker": "restated", **LIMITS}
    remote = epiminer.run(small_plant, client=client, **options)
    assert list(remote) == list(epiminer.run(small_plant, **options))


def test_a_plugin_that_fails_on_a_worker_is_named(client, small_plant):
    class Faulty(epiminer.Ranker):
        name = "faulty"

        def score(self, episode, context):
            raise KeyError(distributed.get_worker().name)

    with pytest.raises(epiminer.PluginError, match=r"ranker 'faulty' failed on .*KeyError"):
        epiminer.run(small_plant, client=client, ranker=Faulty, **LIMITS)


def test_a_worker_that_is_killed_in_mid_run_changes_nothing(
    client, small_plant, small_portions, monkeypatch
):
    submit, submitted = Cluster.submit, []
    victim = next(iter(client.run(os.getpid).values()))

    def submit_and_kill(self, *arguments):
        submitted.append(submit(self, *arguments))
        if len(submitted) == 8:
            os.kill(victim, signal.SIGKILL)
        return submitted[-1]

    monkeypatch.setattr(Cluster, "submit", submit_and_kill)
    result = epiminer.run(small_plant, client=client, **LIMITS)
    assert len(submitted) > 16
    assert result.to_text("json") == epiminer.run(small_plant, **LIMITS).to_text("json")


def test_an_unreachable_scheduler_is_one_clear_line(cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        done = cli("run", SAMPLES / "plant.txt", "--scheduler", address)
    assert done.returncode == 1
    assert done.stderr.splitlines()[1:] == [done.stderr.splitlines()[-1]]
    assert f"error: no Dask scheduler answers at {address}" in done.stderr

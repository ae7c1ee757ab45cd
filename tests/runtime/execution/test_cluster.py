"""A real scheduler and two worker processes, all started here on the loopback address."""

import os
import signal
import socket
import subprocess
import sys
import time

import distributed
import pytest

import epiminer
from epiminer.contrasting.covers import CandidateCovers
from epiminer.runtime.execution import versions
from epiminer.runtime.execution.cluster import Cluster
from tests.conftest import ROOT, SAMPLES
from tests.runtime.scaling.logs import write_orders

RESTATED = ROOT / "tests" / "core" / "plugin_system" / "restated.py"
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


def left_on(client):
    """The names of our plugins, on the scheduler and on all workers."""
    names = client.run_on_scheduler(
        lambda dask_scheduler: [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
    )
    for held in client.run(lambda dask_worker: list(dask_worker.plugins)).values():
        names += held
    return [name for name in names if "epiminer" in name]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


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
    assert left_on(client) == []


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_client_that_is_ended_leaves_nothing(client, tmp_path, monkeypatch, ending):
    # The scheduler runs in this process.
    monkeypatch.setattr("epiminer.runtime.execution.cluster._SECONDS_BETWEEN_SWEEPS", 0.2)
    (tmp_path / "waiting.py").write_text(
        "import epiminer, os, time\n"
        "class Waiting(epiminer.Ranker):\n"
        "    name = 'waiting'\n"
        "    def score(self, episode, context):\n"
        f"        open({str(tmp_path / 'scoring')!r}, 'w').close()\n"
        f"        while not os.path.exists({str(tmp_path / 'over')!r}):\n"
        "            time.sleep(0.05)\n"
        "        return 1\n"
        "epiminer_rankers = epiminer.hookimpl(lambda: [Waiting])\n"
    )
    (tmp_path / "data.txt").write_text("a b\na b\n")
    command = [sys.executable, "-m", "epiminer", "run", "data.txt", "--plugin=waiting.py"]
    command += ["--ranker=waiting", "--scheduler", client.scheduler.address]
    with subprocess.Popen(command, cwd=tmp_path) as process:
        try:
            wait_until((tmp_path / "scoring").exists)
            assert left_on(client)
            process.send_signal(ending)
            status = process.wait(60)
            if ending == signal.SIGTERM:
                assert (status, left_on(client)) == (143, [])
            wait_until(lambda: not left_on(client))
        finally:
            process.kill()
            (tmp_path / "over").touch()


@pytest.mark.parametrize("joins_late", [False, True])
def test_workers_with_another_epiminer_are_refused(client, monkeypatch, joins_late):
    monkeypatch.setattr(versions, "BUILD", "9.9")
    if joins_late:
        monkeypatch.setattr(versions, "compare_workers", lambda client: None)
    with pytest.raises(epiminer.EpiminerError, match=r"worker at .* has epiminer .* this is 9\.9"):
        epiminer.run(["ab", "ab"], client=client)
    assert left_on(client) == []


@pytest.mark.parametrize(
    ("missing", "answer"),
    [("epiminer", "not installed"), ("epiminer.runtime.execution.versions", "(another build)")],
)
def test_a_worker_can_answer_without_this_epiminer(missing, answer):
    code = f"import pickle, sys; sys.modules[{missing!r}] = None; "
    code += "print(pickle.load(sys.stdin.buffer)()[0])"
    question = distributed.protocol.pickle.dumps(versions._reporter())
    said = subprocess.check_output([sys.executable, "-c", code], input=question)
    assert said.decode().strip().endswith(answer)


def test_another_numba_on_the_workers_is_a_warning(client, monkeypatch, caplog):
    monkeypatch.setattr(versions, "companions", lambda: {"numba": "0.1"})
    assert epiminer.run(["ab", "ab"], client=client)[0].support == 2
    assert "and this machine 0.1, so scores may differ" in caplog.text


def test_what_is_no_client_is_refused():
    with pytest.raises(epiminer.UsageError, match=r"takes a distributed\.Client"):
        epiminer.run(["ab", "ab"], client="tcp://127.0.0.1:1")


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


def test_an_unreachable_scheduler_is_one_clear_line(cli, tmp_path):
    impatient = "from epiminer.runtime.execution import cluster\ncluster._CONNECT_SECONDS = 0.3\n"
    (tmp_path / "sitecustomize.py").write_text(impatient)
    paths = os.pathsep.join(map(str, [tmp_path, *sys.path]))
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        arguments = "run", SAMPLES / "plant.txt", "--scheduler", address
        done = cli(*arguments, env=os.environ | {"PYTHONPATH": paths})
    assert done.returncode == 1
    assert done.stderr.splitlines()[1:] == [done.stderr.splitlines()[-1]]
    assert f"error: no Dask scheduler answers at {address}" in done.stderr


@pytest.mark.parametrize("holds", [True, False], ids=["covers held", "covers found again"])
def test_a_contrast_gives_the_bytes_of_threads(client, monkeypatch, holds):
    if not holds:
        monkeypatch.setattr(CandidateCovers, "_hold", lambda *arguments: None)
    options = {"by_event": "hotfix", "min_support": 30, "max_size": 3}
    remote = epiminer.contrast(SAMPLES / "tickets.csv", client=client, **options)
    assert remote
    assert remote.to_text("json") == epiminer.contrast(SAMPLES / "tickets.csv", **options).to_text(
        "json"
    )
    assert left_on(client) == []


@pytest.fixture
def orders(tmp_path, monkeypatch):
    """By names that mean nothing in the workers' folder."""
    monkeypatch.chdir(tmp_path)
    return [path.name for path in write_orders(tmp_path, 12 * [40])]


@pytest.mark.parametrize("command", [epiminer.discover, epiminer.learn, epiminer.check])
def test_workers_read_the_files_and_one_may_die(client, orders, monkeypatch, command):
    def stored(**options):
        found = command(orders, each_file=True, sample=1200, **options)
        return found.to_dict() if command is epiminer.learn else found.to_text("json")

    wanted, submit, submitted = stored(), Cluster.submit, []
    client.wait_for_workers(2)
    victim = next(iter(client.run(os.getpid).values()))

    def submit_and_kill(self, *arguments):
        submitted.append(submit(self, *arguments))
        if len(submitted) == 15 and command is epiminer.check:  # in the second pass
            os.kill(victim, signal.SIGKILL)
        return submitted[-1]

    monkeypatch.setattr(Cluster, "submit", submit_and_kill)
    monkeypatch.setattr("epiminer.runtime.scaling.visits.read_database", None)
    assert stored(client=client) == wanted
    assert len(submitted) == (12 if command is epiminer.learn else 24)
    assert left_on(client) == []


def test_a_file_that_a_worker_cannot_read_is_named_and_leaves_no_output(cli, client, orders):
    files = *orders[:5], "gone.csv", *orders[5:]
    done = cli("check", *files, "--each-file", "-oodd.csv", "--scheduler", client.scheduler.address)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("error: gone.csv: there is no such file")
    assert sorted(os.listdir()) == sorted(orders)


def test_only_a_lone_file_needs_no_promise_that_cases_are_whole(client, orders):
    remote = epiminer.discover(orders[0], client=client)
    assert remote.to_text("json") == epiminer.discover(orders[0]).to_text("json")
    with pytest.raises(epiminer.UsageError, match="add --each-file"):
        epiminer.discover(orders, client=client)

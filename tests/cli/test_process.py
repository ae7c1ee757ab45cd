"""How the command starts and ends."""

import os
import pty
import resource
import signal
import subprocess
import sys

import pytest

from tests.conftest import SAMPLES

COMMAND = [sys.executable, "-m", "epiminer"]
MANY_ROWS = ["run", SAMPLES / "plant.txt", "--min-support=5", "--top=all", "--to=jsonl"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def endless(cli):
    """A run that would take hours, and write to out.csv."""
    cli("generate", "noise", "--alphabet=12", "--sequences=3000", "-o", "crowded.txt")
    limits = ["--min-support=30", "--max-size=none", "--max-episodes=999999999"]
    return [*COMMAND, "run", "crowded.txt", *limits, "-o", "out.csv"]


@pytest.mark.parametrize(
    "arguments",
    [["-c", "import epiminer"], ["-m", "epiminer", "--help"], ["-m", "epiminer", "run", "--help"]],
)
def test_nothing_heavy_is_loaded_before_it_is_needed(arguments):
    done = subprocess.run([sys.executable, "-X", "importtime", *arguments], check=True, **PIPES)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"numba", "scipy", "networkx", "pandas", "matplotlib", "distributed"}


def test_results_and_messages_go_their_own_ways(cli):
    done = cli("mine", "-", "--min-support", "2", "--to", "jsonl", input="a b\nx a b\n")
    assert done.stdout.startswith('{"episode": "a -> b"')
    assert done.stderr.splitlines() == [
        "Read standard input as lines: 2 sequences, 5 events, 3 labels",
        "Mined 1 closed episode with --min-support 2 --max-size none (auto chose the size)",
    ]


def test_a_reader_that_leaves_early_causes_no_noise():
    with subprocess.Popen([*COMMAND, *MANY_ROWS], **PIPES) as process:
        assert "a -> b -> c -> d" in process.stdout.readline()
        process.stdout.close()
        assert len(process.stderr.readlines()) == 2
    assert process.returncode == 0


def test_a_closed_standard_output_is_an_error_only_where_it_is_needed(cli, tmp_path):
    closed = {"input": "a b\na b\n", "preexec_fn": lambda: os.close(1)}
    done = cli("mine", "-", **closed)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("error: standard output is closed; ")
    assert cli("mine", "-", "-oout.csv", **closed).returncode == 0
    assert "a -> b" in (tmp_path / "out.csv").read_text()


def test_without_standard_error_messages_stay_out_of_the_results(cli):
    done = cli("mine", "-", "--to=jsonl", input="a b\na b\n", preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout[0], done.stdout.count("\n")) == (0, "{", 1)


def test_a_full_disk_leaves_the_old_file(cli, tmp_path):
    (tmp_path / "out.jsonl").write_text("old")
    done = cli(
        *MANY_ROWS,
        "-oout.jsonl",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
    )
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("error: cannot write out.jsonl")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.jsonl": "old"}


def test_a_terminal_shows_progress_and_ctrl_c_leaves_the_old_file(endless, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    screen, terminal = pty.openpty()
    settings = {"cwd": tmp_path, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(endless, **settings) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"%" not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
            os.close(screen)
    assert b"Mining" in shown
    assert (tmp_path / "out.csv").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_ctrl_c_while_writing_leaves_the_old_file(cli, tmp_path):
    (tmp_path / "out.txt").write_text("old")
    (tmp_path / "halting.py").write_text(
        "import epiminer\n"
        "class Halting(epiminer.Writer):\n"
        "    name = 'halting'\n"
        "    def write(self, result, out):\n"
        "        print('half', file=out, flush=True)\n"
        "        raise KeyboardInterrupt\n"
        "epiminer_writers = epiminer.hookimpl(lambda: [Halting])\n"
    )
    done = cli(*MANY_ROWS, "--plugin=halting.py", "--to=halting", "-oout.txt")
    assert (done.returncode, done.stderr.splitlines()[-1]) == (130, "interrupted")
    assert (tmp_path / "out.txt").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_request_to_end_cleans_up_as_ctrl_c_does(cli, tmp_path, name):
    (tmp_path / "out.txt").write_text("old")
    (tmp_path / "halting.py").write_text(
        "import epiminer, signal\n"
        "class Halting(epiminer.Writer):\n"
        "    name = 'halting'\n"
        "    def write(self, result, out):\n"
        "        print('half', file=out, flush=True)\n"
        f"        signal.raise_signal(signal.{name})\n"
        "epiminer_writers = epiminer.hookimpl(lambda: [Halting])\n"
    )
    number = getattr(signal, name)
    arguments = "mine", "-", "--plugin=halting.py", "--to=halting", "-oout.txt"
    done = cli(*arguments, input="a\na\n", preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    assert (done.returncode, done.stderr.splitlines()[-1]) == (128 + number, "terminated")
    assert (tmp_path / "out.txt").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("collects", [True, False])
def test_importing_leaves_the_garbage_collector_as_it_was(collects):
    code = f"import gc; {collects} or gc.disable(); import epiminer; print(gc.isenabled())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == f"{collects}\n"

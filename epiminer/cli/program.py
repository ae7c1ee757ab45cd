"""The process: its commands, its messages on standard error, and how it ends."""

import gc
import io
import logging
import os
import sys
from contextlib import suppress
from typing import NoReturn

import click

from epiminer.cli import analysis, listing, synthetic
from epiminer.errors import EpiminerError
from epiminer.messages import log
from epiminer.text import printable
from epiminer.version import __version__

_INTERRUPTED = 130


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_InOrder,
    commands=[*analysis.COMMANDS, *synthetic.COMMANDS, listing.plugins],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="epiminer")
def program() -> None:
    """Mine closed strict episodes from event sequences, and rank the few that matter."""


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def _say(message: str) -> None:
    with suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def main() -> NoReturn:
    # Loading numba makes a million objects that all stay; searching them takes a fifth of a run.
    gc.set_threshold(500_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    log.addHandler(_StandardError())
    log.setLevel(logging.INFO)
    log.propagate = False
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        status = _status()
    except (KeyboardInterrupt, click.Abort):
        _say("interrupted")
        os._exit(_INTERRUPTED)  # a thread may be compiling, and Python would wait for it
    gc.freeze()
    sys.exit(status)


def _status() -> int:
    try:
        with program.make_context("epiminer", sys.argv[1:]) as context:
            program.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as ended:
        return ended.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "epiminer"
        _say(f"error: {' '.join(error.format_message().split())} See '{command} --help'.")
        return error.exit_code
    except EpiminerError as error:
        _say(f"error: {error}")
        return error.exit_status
    except MemoryError:
        _say("error: out of memory; raise --min-support, or lower --max-size or --max-memory")
        return 1
    except OSError as error:
        # Python flushes standard output once more at exit, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 0
        place = error.filename or "standard output"
        _say(f"error: {place}: {error.strerror or error}; fix that, and run again")
        return 1
    return 0

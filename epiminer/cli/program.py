"""The process: its commands, its messages on standard error, and how it ends."""

import errno
import gc
import io
import logging
import os
import signal
import sys
from contextlib import suppress
from typing import Any, NoReturn

import click

from epiminer.cli import analysis, checking, listing, synthetic
from epiminer.core.errors import EpiminerError
from epiminer.core.messages import log
from epiminer.core.text import printable
from epiminer.version import __version__

_ENDED_BY_SIGNAL = 128


class _Terminated(KeyboardInterrupt):
    """A request to end, as batch systems send it. All that cleans up after Ctrl-C follows."""


class _PastClick(Exception):
    """Carries its cause past click, which takes an EOFError for Ctrl-C, and EPIPE for a failure."""


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (KeyboardInterrupt, EOFError, OSError) as error:
            raise _PastClick from error


@click.group(
    cls=_Program,
    commands=[
        analysis.COMMANDS[0],
        *checking.COMMANDS,
        *analysis.COMMANDS[1:],
        *synthetic.COMMANDS,
        listing.plugins,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="epiminer")
def program() -> None:
    """Find the few patterns that matter in event sequences. Start with `discover`."""


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def _say(message: str) -> None:
    with suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def main() -> NoReturn:
    # Compiling makes a million objects that all stay, so searching them for garbage is wasted.
    gc.set_threshold(500_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    log.addHandler(_StandardError())
    log.setLevel(logging.INFO)
    log.propagate = False
    _stand_in_for_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    _end_cleanly_on("SIGTERM", "SIGHUP", "SIGBREAK")
    try:
        status = _status()
    except KeyboardInterrupt as error:
        is_terminated = isinstance(error, _Terminated)
        _say("terminated" if is_terminated else "interrupted")
        # A thread may be compiling, and Python would wait for it.
        os._exit(_ENDED_BY_SIGNAL + (error.args[0] if is_terminated else signal.SIGINT))
    gc.freeze()
    sys.exit(status)


def _stand_in_for_closed_streams() -> None:
    """Python has None for them. Results must then fail to be written, and messages go nowhere."""
    if sys.stdout is None:
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", errors="replace")


def _end_cleanly_on(*names: str) -> None:
    def terminate(number: int, frame: object) -> None:
        # A second signal, sent to the whole group, must not cut the cleaning up short.
        signal.signal(number, signal.SIG_IGN)
        raise _Terminated(number)

    for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
        if signal.getsignal(number) == signal.SIG_DFL:  # under nohup it stays ignored
            signal.signal(number, terminate)


def _dispatch() -> int:
    try:
        # click would expand wildcards in labels and formats too; `origins` expands only files.
        return program.main(None, "epiminer", standalone_mode=False, windows_expand_args=False) or 0
    except (_PastClick, click.Abort) as carrier:
        error = carrier.__cause__ or KeyboardInterrupt()
    raise error


def _status() -> int:
    try:
        status = _dispatch()
        sys.stdout.flush()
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
        _say(
            "error: out of memory; read fewer events (--where, --ignore) or, where the command "
            "takes them, give --each-file, raise --min-support or lower --max-size or --max-memory"
        )
        return 1
    except OSError as error:
        # Python flushes standard output once more at exit, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 0
        if error.errno == errno.EBADF and not error.filename:
            _say("error: standard output is closed; open it, or name a file with -o")
            return 1
        place = error.filename or "standard output"
        _say(f"error: {place}: {error.strerror or error}; fix that, and run again")
        return 1
    return status

"""`interrupt_main` is Ctrl-C as on Windows: it sets a flag, and wakes no wait."""

import _thread
import signal
import threading

import pytest

from epiminer.runtime.execution.workers import Tasks, interruptibly, threads


def wait_for_a_task(task):
    with threads(1) as pool:
        tasks = Tasks(pool, lambda: None)
        tasks.start(print, task)
        tasks.finish_one()


@pytest.mark.parametrize("wait_for", [interruptibly, wait_for_a_task])
def test_ctrl_c_is_seen_while_the_task_still_runs(wait_for):
    released, ended = threading.Event(), threading.Event()

    def task():
        released.wait(0.3)  # by then the main thread waits
        _thread.interrupt_main()
        released.wait(30)
        ended.set()

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            wait_for(task)
        assert not ended.is_set()
    finally:
        released.set()
        signal.signal(signal.SIGINT, usual)

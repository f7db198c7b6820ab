"""Pressing Ctrl-C in a test, however the tests were started and however busy the machine is."""

import faulthandler
import signal
import sys
import threading
import traceback

import pytest

PATIENCE = 60  # seconds, which leaves time to compile


def is_running(function):
    """Whether any thread is inside a function of this name."""
    stacks = [traceback.walk_stack(frame) for frame in sys._current_frames().values()]
    return any(frame.f_code.co_name == function for stack in stacks for frame, _ in stack)


def interrupt(work, inside):
    """Press Ctrl-C once `work`, which would last for days, has settled `inside` a function. Its threads must go."""
    over = threading.Event()

    def press():
        sightings = 0
        while sightings < 5:
            if over.wait(0.01):
                return
            sightings += is_running(inside)
        signal.raise_signal(signal.SIGINT)

    before = set(threading.enumerate())
    # A shell starts a background job with this signal ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    faulthandler.dump_traceback_later(PATIENCE, exit=True, file=sys.__stderr__)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=press).start()
            work()
        for thread in set(threading.enumerate()) - before:
            if thread.name != "tqdm_monitor":
                thread.join(10)
                assert not thread.is_alive()
    finally:
        over.set()
        faulthandler.cancel_dump_traceback_later()
        signal.signal(signal.SIGINT, inherited)

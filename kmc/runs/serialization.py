"""Sending a call's work to other processes: once, and with the reader's code as it stands now."""

import contextlib
import pickle
import sys
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from types import ModuleType
from typing import Any

import cloudpickle

from .authorship import is_library

Work = Callable[..., Any]  # called as work(*task, cancellation)

_HEAVY = 50_000  # bytes; Dask keeps a copy of every task's arguments, so more than this is sent apart
_KEPT = 2  # calls whose work is kept, unpickled, in a worker
_sent: dict[str, Work] = {}  # by token, for workers that share the caller's process
_opened: dict[str, Work] = {}
_lock = threading.Lock()


class _PickledWork:
    """Work that survives any executor's pickling. A process opens it once, for all the tasks of one call."""

    def __init__(self, payload: bytes) -> None:
        self.token = uuid.uuid4().hex
        self.payload = payload

    def __call__(self, *arguments: Any) -> Any:
        work = _sent.get(self.token) or self._open()
        return work(*arguments)

    def _open(self) -> Work:
        with _lock:
            if self.token not in _opened:
                _opened[self.token] = pickle.loads(self.payload)
            if len(_opened) > _KEPT:
                oldest = next(iter(_opened))
                del _opened[oldest]
            return _opened[self.token]


@contextlib.contextmanager
def packed(work: Work, executor: Executor) -> Iterator[Any]:
    """What to submit to `executor` in place of `work`."""
    pickled = _PickledWork(_serialise(work))
    client = getattr(executor, "_client", None)  # Dask's executor has one
    _sent[pickled.token] = work
    try:
        if client is not None and len(pickled.payload) > _HEAVY:
            # The result of a task is shared by all that use it and, unlike scattered data, survives a lost worker.
            yield client.submit(_unchanged, pickled, pure=False)
        else:
            yield pickled
    finally:
        del _sent[pickled.token]


def _unchanged(pickled: _PickledWork) -> _PickledWork:
    return pickled


def _serialise(work: Work) -> bytes:
    try:
        with _lock, _by_value(_readers_modules()):
            return cloudpickle.dumps(work)
    except Exception as error:  # a module holds something that cannot be pickled, so let the workers import it
        obstacle = error
    try:
        payload = cloudpickle.dumps(work)
    except Exception as error:
        raise TypeError(f"executor cannot be sent this slowdown or start ({error}); use threads") from error
    warnings.warn(
        f"executor cannot be sent your modules as they stand ({obstacle}), so its workers import them. A slowdown "
        "that then differs is refused, but a start will miss any change that you made after importing it.",
        RuntimeWarning,
        stacklevel=1,
    )
    return payload


@contextlib.contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    """Pickle these modules' functions whole. By name, a worker would import them afresh and miss any change."""
    already = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in modules if module.__name__ not in already]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _readers_modules() -> list[ModuleType]:
    """The loaded Python files that belong neither to Python, to an installed package nor to `kmc`."""
    found = []
    for name, module in list(sys.modules.items()):
        facts = vars(module) if isinstance(module, ModuleType) else {}
        file = str(facts.get("__file__"))
        if facts.get("__name__") == name and file.endswith(".py") and not is_library(file):
            found.append(module)
    return found

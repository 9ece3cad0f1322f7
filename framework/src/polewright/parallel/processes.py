"""Runs long work in processes, since threads wait for each other while the interpreter works.

The rule: processes are used if there is more than one worker, every task states its `pole_years`, and those of the run
so far add up to LEAST_POLE_YEARS or more. They then stay until the run ends. All else runs on threads, which start at
once and share this process's memory.
"""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from polewright.parallel.workers import Threads, in_order, on_one_core

T = TypeVar("T")
LEAST_POLE_YEARS = 500_000_000
"""Processes take a second or two to start, and save about 30%. This is several seconds' work on two threads."""
PARCELS_A_WORKER = 4
"""Tasks travel in parcels, so that a fleet that they share is seldom pickled. Each is this part of a worker's share of
what is left, so the last are small and the workers end together."""


class Processes(Threads):
    """Threads finish the work if a model cannot be pickled, answers differently in a process, or kills it."""

    def __init__(self, count: int | None) -> None:
        super().__init__(count)
        self._pool: Any = None
        self._pole_years, self._sound = 0.0, True

    def results(self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        done = 0
        if self._worth_it(tasks) and (parcels := self._packed(tasks)):
            self._sound = False
            for result in self._elsewhere(parcels, tasks[0]):
                done += 1
                self._sound = done == len(tasks)
                yield result
        yield from super().results(tasks[done:])

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool = None

    def _worth_it(self, tasks: Sequence[Callable[[], T]]) -> bool:
        sizes = [getattr(task, "pole_years", 0) for task in tasks]
        self._pole_years += sum(sizes)
        return self._sound and 1 < self.count < len(tasks) and all(sizes) and self._pole_years >= LEAST_POLE_YEARS

    def _packed(self, tasks: Sequence[Callable[[], T]]) -> Iterator[bytes] | None:
        """The first task alone, and then parcels of the rest. None if a task's models cannot be pickled."""
        import cloudpickle

        try:
            for task in {id(getattr(task, "policies", task)): task for task in tasks}.values():  # one of each case
                cloudpickle.dumps(task)
        except (pickle.PicklingError, TypeError):
            return None
        parcels, rest = [tasks[:1]], tasks[1:]
        while rest:
            size = max(1, len(rest) // (PARCELS_A_WORKER * self.count))
            parcels.append(rest[:size])
            rest = rest[size:]
        return map(cloudpickle.dumps, parcels)

    def _elsewhere(self, parcels: Iterator[bytes], first_task: Callable[[], Any]) -> Iterator[Any]:
        """The results of the parcels, for as long as the processes are sound."""
        from loky import ProcessPoolExecutor

        new = self._pool is None
        if new:
            environment = {"OPENBLAS_NUM_THREADS": "1"}
            self._pool = ProcessPoolExecutor(self.count, initializer=_serve, initargs=(os.getpid(),), env=environment)
        try:
            submitted = (self._pool.submit(_run, parcel) for parcel in parcels)
            for number, results in enumerate(in_order(submitted, ahead=2 * self.count)):
                # A process imports each model afresh, so it would miss a change that a script has made to its module.
                checked = new and number == 0
                if results is None or (checked and pickle.dumps(results[0]) != pickle.dumps(_copied(first_task()))):
                    return self.close()
                yield from results
        except BrokenProcessPool:
            self.close()


def _copied(answer: object) -> object:
    """As it would be after coming from another process, which changes how its parts are shared."""
    return pickle.loads(pickle.dumps(answer))


def _run(parcel: bytes) -> list[Any] | None:
    """None if this process cannot import the models, as when a script made their module."""
    try:
        tasks = pickle.loads(parcel)
    except (ImportError, AttributeError):
        return None
    return [on_one_core(task) for task in tasks]


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()

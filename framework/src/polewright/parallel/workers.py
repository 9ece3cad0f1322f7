"""Runs blocks of work, on this machine's cores, and returns their results in order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from functools import partial
from typing import Protocol, TypeVar

S = TypeVar("S")
T = TypeVar("T")
Progress = Callable[[int, int], None]

local_workers: ContextVar[int | None] = ContextVar("local_workers", default=None)
"""How many of this machine's cores the work in hand may spread over. None means all."""


class Workers(Protocol):
    def results(self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]: ...

    def close(self) -> None: ...


def _result(future: Future[T]) -> T:
    return future.result()


def in_order(submitted: Iterable[Future[T]], ahead: int, awaited: Callable[[Future[T]], T] = _result) -> Iterator[T]:
    """The results of futures that are submitted as they are asked for, with only so many waiting in memory."""
    running: deque[Future[T]] = deque()
    for future in submitted:
        running.append(future)
        if len(running) > ahead:
            yield awaited(running.popleft())
    while running:
        yield awaited(running.popleft())


class Threads:
    """NumPy releases the interpreter while it works on large arrays, and nothing need be pickled."""

    def __init__(self, count: int | None) -> None:
        self.count = count or (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        )

    def results(self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        if self.count == 1 or len(tasks) <= 1:
            yield from (task() for task in tasks)
            return
        cores_a_task = max(self.count // len(tasks), 1)
        pool = ThreadPoolExecutor(self.count, initializer=local_workers.set, initargs=(cores_a_task,))
        try:
            yield from in_order(map(pool.submit, tasks), ahead=4 * self.count)
        finally:
            pool.shutdown(cancel_futures=True)

    def close(self) -> None:
        pass


def on_each(work: Callable[[S], T], pieces: Iterable[S]) -> list[T]:
    """Work on the pieces of one large array, on this machine's cores."""
    return list(Threads(local_workers.get()).results([partial(work, piece) for piece in pieces]))


def on_one_core(task: Callable[[], T]) -> T:
    """Run a task in a process whose neighbours are using the other cores."""
    limit = local_workers.set(1)
    try:
        return task()
    finally:
        local_workers.reset(limit)

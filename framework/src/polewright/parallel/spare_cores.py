"""Lets one task start jobs on the cores that no other task is using, and carry on meanwhile."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from polewright.parallel.workers import Threads, local_workers

Job = Callable[[], object]


class SpareCores:
    """A context. With no core to spare, the jobs wait until they are needed."""

    def __init__(self) -> None:
        spare = Threads(local_workers.get()).count - 1
        self._pool = ThreadPoolExecutor(spare) if spare else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def start(self, jobs: Sequence[Job]) -> Callable[[], None]:
        """Gives a function that returns once all are done. Call it once: it does any job that no core has begun."""
        futures = [self._pool.submit(job) if self._pool else None for job in jobs]

        def finish() -> None:
            begun = []
            for job, future in zip(reversed(jobs), reversed(futures), strict=True):
                if future is None or future.cancel():
                    job()
                else:
                    begun.append(future)
            for future in begun:
                future.result()

        return finish

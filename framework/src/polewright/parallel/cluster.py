"""Runs blocks of work on Dask distributed."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from polewright.errors import InputError
from polewright.parallel.workers import in_order, on_one_core

T = TypeVar("T")
CONNECT_SECONDS, WORKER_SECONDS = 8, 30


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs the dask extra. In a clone, run: pip install ".[dask]"') from None
        try:
            self.client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            secure = " A tls:// address needs a scheduler that uses TLS, and its certificates in your Dask config."
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answered there ({error}). Start one with `dask scheduler` "
                "and give the address that it prints, such as "
                f"tcp://127.0.0.1:8786.{secure * address.startswith('tls')}"
            ) from None
        self.address = address

    def check(self, wanted: dict[str, str], installed: Callable[[], dict[str, str]]) -> None:
        """Name every worker on which `installed` finds one of these plugins missing, or in another version."""
        try:
            self.client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"--scheduler {self.address}: it has no workers. Start one with `dask worker {self.address}`."
            ) from None

        problems = []
        for worker, versions in sorted(self.client.run(installed, on_error="return").items()):
            if not isinstance(versions, dict):
                problems.append(f"The worker {worker} cannot import Polewright ({versions}). Install it there.")
                continue
            for name, version in wanted.items():
                if versions.get(name) != version:
                    has = f"has version {versions[name]} of" if name in versions else "lacks"
                    problems.append(f"The worker {worker} {has} the plugin {name}. Install version {version} there.")
        if problems:
            raise InputError(*problems)

    def results(self, tasks: Sequence[Callable[[], T]]) -> Iterator[T]:
        import cloudpickle
        from distributed import KilledWorker

        # Tasks travel as bytes, so that the scheduler needs no plugins, and a model from a file goes with its code.
        def run(packed: bytes) -> Any:
            return cloudpickle.loads(packed)()

        ahead = 4 * max(sum(self.client.nthreads().values()), 2)
        try:
            parcels = (cloudpickle.dumps(partial(on_one_core, task)) for task in tasks)
            submitted = (self.client.submit(run, packed, pure=False) for packed in parcels)
            yield from in_order(submitted, ahead, self._awaited)
        except (CancelledError, KilledWorker, OSError) as error:
            raise ConnectionError(
                f"The cluster at {self.address} lost the work ({error}). Check its logs, and run again."
            ) from None

    def _awaited(self, future: Any) -> Any:
        """Its result. Dask itself would wait for ever for a worker to come back."""
        staffed_at = time.monotonic()
        while not future.done():
            with suppress(TimeoutError):
                return future.result(timeout=1)
            if self.client.nthreads():
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > WORKER_SECONDS:
                raise ConnectionError(f"it has had no workers for {WORKER_SECONDS} seconds")
        return future.result()

    def close(self) -> None:
        self.client.close()

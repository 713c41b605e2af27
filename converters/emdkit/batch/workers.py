"""Runs jobs in this process, in a pool or on any executor, and survives the death of a worker."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Generic, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

J = TypeVar("J")
R = TypeVar("R")

_AHEAD = 256
"""Jobs that may be under way or waiting to be collected, which bounds the disk that they use."""


class Workers(Generic[J, R]):
    """`lost` gives the result of a job whose worker died, or whose executor failed it."""

    def __init__(
        self,
        work: Callable[[J], R],
        lost: Callable[[J, str], R],
        jobs: int,
        executor: "Executor | None" = None,
    ) -> None:
        self._work, self._lost, self._jobs = work, lost, jobs
        self._executor, self._is_own = executor, False
        self._futures: deque[tuple[J, Future[R]]] = deque()

    def __enter__(self) -> "Workers[J, R]":
        return self

    def __exit__(self, *_: object) -> None:
        for _job, future in self._futures:
            future.cancel()
        self._close()

    def results(self, jobs: Sequence[J]) -> Iterator[R]:
        """The result of each job, in the order of the jobs, whichever finishes first."""
        if self._executor is None and min(self._jobs, len(jobs)) <= 1:
            yield from map(self._work, jobs)
            return
        self._jobs = min(self._jobs, len(jobs))
        waiting = deque(jobs)
        while waiting or self._futures:
            while waiting and len(self._futures) < _AHEAD:
                self._futures.append((waiting[0], self._submit(waiting.popleft())))
            job, future = self._futures.popleft()
            if _broke(future):
                # A dead worker fails every job of its pool. A run alone shows whose fault it was.
                waiting.extendleft(other for other, _ in reversed(self._futures))
                self._futures.clear()
                self._close()
                yield self.run(job, in_pool=True)
            else:
                yield self._result(job, future)

    def run(self, job: J, *, in_pool: bool = False) -> R:
        """One job, now. Outside a pool it does not wait behind those that are queued."""
        if not in_pool:
            return self._work(job)
        future = self._submit(job)
        if _broke(future):
            self._close()
            return self._lost(job, "the worker process died")
        return self._result(job, future)

    def _result(self, job: J, future: "Future[R]") -> R:
        error = future.exception()
        return self._lost(job, f"{type(error).__name__}: {error}") if error else future.result()

    def _submit(self, job: J) -> "Future[R]":
        from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
        from multiprocessing import get_context

        if self._executor is None:
            # Spawn everywhere: it is all that Windows has, and it is safe beside threads.
            self._executor = ProcessPoolExecutor(
                max(1, min(self._jobs, 61)), get_context("spawn"), _start_worker
            )
            self._is_own = True
        try:
            with _interrupts_held():
                return self._executor.submit(self._work, job)
        except BrokenExecutor as error:
            future: Future[R] = Future()
            future.set_exception(error)
            return future

    def _close(self) -> None:
        if self._is_own and self._executor:
            self._executor.shutdown(cancel_futures=True)
        self._executor = None


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker that is spawned meanwhile gets no Ctrl-C before it is ready to ignore it."""
    import signal

    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _broke(future: "Future[R]") -> bool:
    from concurrent.futures import BrokenExecutor

    return isinstance(future.exception(), BrokenExecutor)


def _start_worker() -> None:
    import signal
    from multiprocessing import parent_process
    from threading import Thread

    def die_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    # Ctrl-C reaches the whole process group, and it is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=die_with_parent, daemon=True).start()

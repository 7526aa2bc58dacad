"""Runs a function over many tasks in worker processes, and outlives any of them."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from vftwin._errors import VftwinError

Task = TypeVar("Task")

_TRIES = 3
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Failure:
    """Stands for the result of a task that raised an error, or that kept killing its worker."""

    cause: str


WORKER_DIED = Failure("its worker died, each time that it was tried")


def attempt(function: Callable[[Task], Any], task: Task) -> Any:
    try:
        return function(task)
    except VftwinError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


def run_here(
    function: Callable[[Task], Any], tasks: Iterable[Task]
) -> Generator[tuple[Task, Any], None, None]:
    """As `run_locally`, in this process. An error in the user's own code keeps its traceback."""
    for task in tasks:
        try:
            yield task, function(task)
        except VftwinError as error:
            yield task, Failure(str(error))


def run_locally(
    function: Callable[[Task], Any], tasks: Iterable[Task], jobs: int
) -> Generator[tuple[Task, Any], None, None]:
    """Yield each task with its result or `Failure`, as they finish. Closing it ends the workers.

    Tasks are taken only as workers fall free. Each worker is a pool of its own: a shared pool
    breaks as a whole, and cannot tell which task it died of.
    """
    for name in _THREAD_LIMITS:  # A worker inherits these before it loads NumPy.
        os.environ.setdefault(name, "1")
    context = multiprocessing.get_context("spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    running: dict[Future[Any], tuple[Task, int, ProcessPoolExecutor]] = {}

    def new_worker() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, context, _prepare_worker, (lifeline,))

    def start(task: Task, tries: int = 1, worker: ProcessPoolExecutor | None = None) -> None:
        worker = worker or new_worker()
        try:
            running[_submit(worker, attempt, function, task)] = (task, tries, worker)
        except BrokenProcessPool:
            start(task, tries)

    waiting = iter(tasks)
    try:
        for index, task in enumerate(islice(waiting, jobs)):
            start(task, worker=None if index else _proven(new_worker()))
        while running:
            future = wait(running, return_when=FIRST_COMPLETED).done.pop()
            task, tries, worker = running.pop(future)
            died = isinstance(future.exception(), BrokenProcessPool)
            if died and tries < _TRIES:
                start(task, tries + 1)
                continue
            yield task, WORKER_DIED if died else future.result()
            for task in islice(waiting, 1):
                start(task, worker=worker)
                break
            else:
                worker.shutdown()
    finally:
        our_end.close()
        for _, _, worker in running.values():
            worker.shutdown()
        lifeline.close()


def _submit(worker: ProcessPoolExecutor, *call: Any) -> Future[Any]:
    """The first call starts the process, which inherits the block and so imports undisturbed."""
    if not hasattr(signal, "pthread_sigmask"):
        return worker.submit(*call)
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return worker.submit(*call)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def _proven(worker: ProcessPoolExecutor) -> ProcessPoolExecutor:
    """If no worker can start, that is no task's fault, and none must be recorded as failed."""
    if isinstance(_submit(worker, int).exception(), BrokenProcessPool):
        raise VftwinError(
            "a worker process could not start. Each one imports your script anew, so put its work "
            'under `if __name__ == "__main__":`, or leave out jobs='
        )
    return worker


def _prepare_worker(lifeline: Connection) -> None:
    """A worker ends when the lifeline closes, which it does even if the study is killed."""

    def exit_with_the_study() -> None:
        lifeline.poll(None)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Or half a trial would pass for a whole one.
    threading.Thread(target=exit_with_the_study, daemon=True).start()

"""Runs a function over many tasks on a Dask cluster. Tasks and results travel as messages."""

import asyncio
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from importlib import metadata
from itertools import islice
from typing import Any

from vftwin._errors import InputError, MissingDependency, VftwinError
from vftwin.study.workers import WORKER_DIED, Task, attempt

try:
    import distributed
except ImportError as error:
    raise MissingDependency("--scheduler needs Dask: pip install distributed") from error

_CONNECTION_TIMEOUT = 10.0  # s
_RECOUNT_PERIOD = 2.0  # s; workers come and go.
_TASKS_PER_THREAD = 2


def connect(address: str) -> distributed.Client:
    if not address.strip():
        raise InputError("--scheduler: expected an address such as tcp://127.0.0.1:8786")
    try:
        asyncio.run(asyncio.wait_for(_knock(address), _CONNECTION_TIMEOUT))
        return distributed.Client(address, timeout=_CONNECTION_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError, asyncio.TimeoutError) as error:
        cause = str(error) or f"waited {_CONNECTION_TIMEOUT:g} s"
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({cause})"
        ) from None


async def _knock(address: str) -> None:
    """A `Client` that has failed to connect delays the exit, and then prints a traceback."""
    security = distributed.Security().get_connection_args("client")
    channel = await distributed.comm.connect(address, **security)
    await channel.close()


def run_on_cluster(
    function: Callable[[Task], Any], tasks: Iterable[Task], client: distributed.Client
) -> Generator[tuple[Task, Any], None, None]:
    """As `run_locally`. Dask hands a dead worker's tasks to the others.

    Raises:
        VftwinError: The cluster itself has failed, which is no result of any task.
    """
    executor, version = client.get_executor(pure=False), metadata.version("vftwin")
    waiting = iter(tasks)
    running: dict[Future[Any], Task] = {}
    try:
        while True:
            room = _TASKS_PER_THREAD * max(sum(client.nthreads().values()), 1) - len(running)
            for task in islice(waiting, max(room, 0)):
                running[executor.submit(_attempt_as, version, function, task)] = task
            if not running:
                return
            for future in wait(running, _RECOUNT_PERIOD, FIRST_COMPLETED).done:
                died = isinstance(future.exception(), distributed.KilledWorker)
                yield running.pop(future), WORKER_DIED if died else future.result()
    except Exception as error:
        raise VftwinError(
            f"the cluster failed: {str(error) or 'the connection was lost'}. Its scheduler must be "
            f"running, and it and every worker need vftwin {version}. The finished trials are "
            "kept, and the same command goes on from them"
        ) from error


def _attempt_as(version: str, function: Callable[[Task], Any], task: Task) -> Any:
    if (installed := metadata.version("vftwin")) != version:
        raise VftwinError(f"a worker has vftwin {installed}")
    return attempt(function, task)

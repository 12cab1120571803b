"""The same workers' interface, on a dask.distributed scheduler."""

import asyncio
import logging
import platform
import threading
import time
import warnings
from collections.abc import Awaitable, Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any, TypeVar

from gtep_cli.errors import GtepError, InputError
from gtep_cli.solver.runtime.clock import Clock, OutOfTimeError
from gtep_cli.solver.runtime.workers import Workers
from gtep_cli.version import __version__

T = TypeVar("T")
_CONNECT_SECONDS = 5
# Long enough for a batch system to replace lost workers, short enough not to burn a job's whole allocation.
_PATIENCE_SECONDS = 600


def _keep(data: Any) -> Any:
    return data


def _version() -> str:
    from gtep_cli import version

    return version.__version__


def _require(version: str, theirs: str, worker: str) -> None:
    if theirs != version:
        raise InputError(f"{worker} runs gtep {theirs}, and this is {version}; install the same everywhere")


def _checked(version: str, task: Callable[..., T], *args: Any) -> T:
    """A worker may join at any time, so each task looks at the one that it landed on."""
    _require(version, _version(), f"a worker on {platform.node()}")
    return task(*args)


def _connect(address: str) -> Any:
    """A frozen scheduler still accepts connections, and Dask's timeout leaves out the handshake."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs the cluster extra: pip install distributed") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    connected: Future[Any] = Future()

    def attempt() -> None:
        try:
            connected.set_result(distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            connected.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    try:
        client = connected.result(2 * _CONNECT_SECONDS)
    except Exception as error:
        connected.add_done_callback(lambda late: late.exception() or late.result().close())
        reason = str(error) or "it takes the connection and says nothing"
        raise InputError(f"no Dask scheduler answers at {address}: {reason}") from None
    # The client's own loop would print a traceback for each request that is given up.
    client.loop.asyncio_loop.set_exception_handler(lambda *_: None)
    return client


class ClusterWorkers(Workers):
    """Subproblems and final operations go to the scheduler; the master stays in this process.

    Dask's blocking calls wait for ever on a frozen scheduler, so every request is a future.
    """

    def __init__(self, address: str, count: int, clock: Clock) -> None:
        self._client = _connect(address)
        super().__init__(count, clock)
        self._address = address
        self._census = self._ask(self._client.nthreads)
        self._last_seen = self._last_asked = time.monotonic()

    def __enter__(self) -> "ClusterWorkers":
        try:
            versions = self._ask(lambda: self._client.run(_version, on_error="return"))
            for worker, theirs in self.result(versions, self._clock).items():
                if isinstance(theirs, ImportError):
                    raise InputError(f"the worker at {worker} cannot load gtep: {theirs}")
                if isinstance(theirs, str):  # Else it has just left.
                    _require(__version__, theirs, f"the worker at {worker}")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._census.cancel()
        with suppress(TimeoutError):
            self._client.close(timeout=2)

    def share(self, data: Any) -> Any:
        # As a task's result rather than scattered, so that the scheduler can replace it when a worker dies.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_checked, __version__, _keep, data, pure=False)

    def submit(self, task: Callable[..., T], *args: Any) -> Future[T]:
        self._check_alive()
        remote = self._client.submit(_checked, __version__, task, *args, pure=False)
        return self._ask(lambda: self._client.gather(remote))

    def _ask(self, request: Callable[[], Awaitable[T]]) -> Future[T]:
        """Within its own event loop, the client hands back what can be awaited and cancelled."""

        async def answer() -> T:
            return await request()

        return asyncio.run_coroutine_threadsafe(answer(), self._client.loop.asyncio_loop)

    def _outcome(self, future: Future[T]) -> T:
        try:
            return future.result()
        except (GtepError, OutOfTimeError):
            raise
        except (Exception, CancelledError) as error:
            raise GtepError(f"a task on the cluster at {self._address} failed: {error!r}") from error

    def _check_alive(self) -> None:
        if self._client.status != "running":
            raise GtepError(f"lost the Dask scheduler at {self._address}; --resume continues the run")
        now = time.monotonic()
        answered = self._census.done()
        if answered and now - self._last_asked >= _CONNECT_SECONDS:
            with suppress(OSError, CancelledError):
                self._last_seen = now if self._census.result() else self._last_seen
            self._census, self._last_asked = self._ask(self._client.nthreads), now
        if now - self._last_seen > _PATIENCE_SECONDS:
            trouble = "had no workers" if answered else "not answered"
            raise GtepError(
                f"the scheduler at {self._address} has {trouble} for {_PATIENCE_SECONDS} s; "
                "--resume continues the run"
            )

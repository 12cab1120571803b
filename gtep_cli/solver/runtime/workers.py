"""Where tasks run. HiGHS releases the GIL, so threads use every core and leave no process behind."""

import ctypes
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, Self, TypeVar

from gtep_cli.solver.runtime.clock import Clock

T = TypeVar("T")
_POLL_SECONDS = 0.2


class Workers:
    """A task is a pure function of its arguments, so no result depends on the number of workers.

    The calling thread never solves: it has to stay free to notice signals and the time limit.
    """

    def __init__(self, count: int, clock: Clock) -> None:
        self.count, self._clock = count, clock
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="gtep")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._clock.cancelled.set()
        self._threads.shutdown(wait=False, cancel_futures=True)

    def share(self, data: Any) -> Any:
        """A stand-in for data that many tasks take as an argument."""
        return data

    def submit(self, task: Callable[..., T], *args: Any) -> Future[T]:
        return self.submit_here(task, *args)

    def submit_here(self, task: Callable[..., T], *args: Any) -> Future[T]:
        """Run in this process, for work whose data is not worth sending."""
        return self._threads.submit(task, *args)

    def call(self, clock: Clock, task: Callable[..., T], *args: Any) -> T:
        return self.result(self.submit_here(task, *args), clock)

    def result(self, future: Future[T], clock: Clock) -> T:
        return next(self.as_done([future], clock))[1]

    def as_done(self, futures: Sequence[Future[T]], clock: Clock) -> Iterator[tuple[int, T]]:
        """Each future's position and result as it finishes. On any failure the rest are dropped."""
        waiting = {future: position for position, future in enumerate(futures)}
        try:
            while waiting:
                done, _ = wait(waiting, _POLL_SECONDS, FIRST_COMPLETED)
                for future in sorted(done, key=waiting.__getitem__):
                    yield waiting.pop(future), self._outcome(future)
                if not done:
                    clock.check()
                    self._check_alive()
        finally:
            for future in waiting:
                future.cancel()

    def _outcome(self, future: Future[T]) -> T:
        return future.result()

    def _check_alive(self) -> None:
        """Threads cannot vanish; a cluster can."""


def usable_cores(cgroups: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")) -> int:
    """The cores that CPU affinity and any cgroup quota let this process use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in _cgroup_folders(cgroups, membership, "cpu"):
        quota = _numbers(folder / "cpu.max") or _numbers(
            folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us"
        )
        if len(quota) == 2 and quota[0] > 0:
            cores = min(cores, max(round(quota[0] / quota[1]), 1))
    return cores


def usable_memory(
    cgroups: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")
) -> float:
    """Bytes of memory that the machine and any cgroup limit allow; infinite where that is unknown."""
    limits = [
        os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else float("inf")
    ]
    for folder in _cgroup_folders(cgroups, membership, "memory"):
        limits += _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")
    return min(limits)


def release_memory() -> None:
    """glibc keeps what a thread has freed for that thread alone, so each stage would add to the peak."""
    if os.name == "posix" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _cgroup_folders(root: Path, membership: Path, controller: str) -> Iterator[Path]:
    """This process's cgroup and its ancestors, in versions 1 and 2, since any may hold the limit."""
    lines = membership.read_text().splitlines() if membership.exists() else []
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            yield from (root / controllers / folder for folder in (group, *group.parents))


def _numbers(*files: Path) -> list[int]:
    try:
        return [int(word) for file in files for word in file.read_text().split()]
    except (OSError, ValueError):  # No such limit, or "max".
        return []

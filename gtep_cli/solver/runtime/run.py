"""What every step of a run needs at hand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from gtep_cli.solver.problem.block import Block
from gtep_cli.solver.runtime.checkpoint import Checkpoint
from gtep_cli.solver.runtime.clock import Clock
from gtep_cli.solver.runtime.events import Event, Listener, Round, Stage
from gtep_cli.solver.runtime.settings import Settings
from gtep_cli.solver.runtime.workers import Workers

T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    settings: Settings
    workers: Workers
    clock: Clock
    checkpoint: Checkpoint
    tell: Listener
    shared: dict[int, tuple[Any, Any]] = field(default_factory=dict)

    def part(self, record: str, **settings: Any) -> "Run":
        """For a piece of work with records and data of its own."""
        changed, checkpoint = replace(self.settings, **settings), self.checkpoint.part(record)
        return replace(self, settings=changed, checkpoint=checkpoint, shared={})

    def shown_as(self, stage: str) -> "Run":
        """With its progress told as one stage, so that its rounds are not taken for those of the plan."""

        def tell(event: Event) -> None:
            if isinstance(event, Stage | Round):
                self.tell(Stage(stage, gap=event.gap))

        self.tell(Stage(stage))
        return replace(self, tell=tell)

    def call(self, task: Callable[..., T], *args: Any, **options: Any) -> T:
        """Run one solve in this process. The task takes the clock as `clock`."""
        return self.workers.call(self.clock, lambda: task(*args, clock=self.clock, **options))

    def each_block(
        self, stage: str, task: Callable[..., T], blocks: Sequence[Block], arguments: dict[int, tuple]
    ) -> Iterator[tuple[int, T]]:
        """Run `task(block, *arguments[position], clock)` on the workers, in the order of `arguments`."""
        positions = list(arguments)
        total = sum(len(block.scenarios) for block in blocks)
        done = total - sum(len(blocks[p].scenarios) for p in positions)
        self.tell(Stage(stage, done, total))
        futures = [
            self.workers.submit(task, self.share(blocks[p]), *arguments[p], self.clock) for p in positions
        ]
        for index, result in self.workers.as_done(futures, self.clock):
            yield positions[index], result
            done += len(blocks[positions[index]].scenarios)
            self.tell(Stage(stage, done, total))

    def each(self, stage: str, task: Callable[..., T], arguments: Sequence[tuple]) -> Iterator[tuple[int, T]]:
        """Run `task(*arguments[index], clock)` on the workers."""
        self.tell(Stage(stage, 0, len(arguments)))
        futures = [self.workers.submit(task, *own, self.clock) for own in arguments]
        for done, found in enumerate(self.workers.as_done(futures, self.clock), 1):
            yield found
            self.tell(Stage(stage, done, len(arguments)))

    def share(self, data: Any) -> Any:
        """A stand-in for data that is sent to the workers once."""
        if id(data) not in self.shared:
            self.shared[id(data)] = data, self.workers.share(data)
        return self.shared[id(data)][1]

"""Replays a recorded task graph on model workers, behind one thread that submits the tasks."""

from __future__ import annotations

import heapq
import math
import re
import statistics
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

LINK_BYTES, LINK_DELAY = 12e9, 1e-5
WORKER_DELAY = 5e-6  # from one task's end to the next one's start
GPU_FLOPS, GPU_BYTES, GPU_THREAD_FLOPS, GPU_LAUNCH = 6e12, 700e9, 2e8, 1e-5
GPU_STEP = 1e-4  # of one block of threads on a b x b matrix

# As in codelets/launch.c and src/tile/reduction_tasks.c.
PRIORITY = {"density": 3, "chase": 3, "reduce": 2, "values": 2, "bases": 2, "acceptance": 2}
PRIORITY |= {"filter": 1, "projection": 1}
URGENT = {"trsm", "cholesky", "pivoted_cholesky", "leaf", "connect", "load", "save", "mirror"}
URGENT |= {"cholesky_qr", "gram_factor"}
# As in codelets/chain: the launches, those for each input, and the serial steps.
CHAIN = {
    "add_up": (0, 1 / 3, 0),
    "sum": (4, 1 / 3, 0),
    "corner": (5, 1 / 3, 1),
    "panel": (5, 0, 1),
    "reconstruct": (2, 1, 3),
    "form_v": (3, 0, 0),
    "keep": (0, 1, 0),
    "hold": (4, 0, 0),
}
LAUNCHES = CHAIN | {"pass": (2, 0, 0), "join": (7, 0, 0)}


@dataclass
class Task:
    stage: str
    kernel: str
    portable: bool
    flops: float  # counted half in single precision
    bytes: float
    seconds: float  # on a core
    inputs: list[tuple[int, float]] = field(default_factory=list)  # 0 bytes for a decision
    followers: list[int] = field(default_factory=list)

    @property
    def priority(self) -> int:
        urgent = self.kernel in URGENT or self.kernel in CHAIN
        return 4 if urgent else PRIORITY.get(self.stage, 0)

    def gpu_seconds(self, n: int) -> float:
        """A pass crosses its tile twice. A trial is one slow thread."""
        fixed, each, steps = LAUNCHES.get(self.kernel, (1, 0, 0))
        launches = math.ceil(fixed + each * len(self.inputs))
        crossings = 2 if self.kernel == "pass" else 1
        trials = self.bytes / (8 * n) if self.kernel == "filter" else math.inf
        bounds = self.flops / GPU_FLOPS, crossings * self.bytes / GPU_BYTES
        slowest = max(*bounds, self.flops / trials / GPU_THREAD_FLOPS)
        return launches * GPU_LAUNCH + steps * GPU_STEP + slowest


@dataclass
class Outcome:
    """For each stage: the time for which its task was the last to start, and the time for which its
    tasks would occupy all the cores, or all the GPUs."""

    stages: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    floors: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    @property
    def seconds(self) -> float:
        return sum(self.stages.values())

    @property
    def busy(self) -> float:
        return sum(self.floors.values()) / self.seconds


def read_graph(path: Path) -> list[Task]:
    tasks: list[Task] = []
    for line in path.open():
        about = dict(re.findall(r'(\w+)="([^"]*)"', line))
        if edge := re.match(r"t(\d+) -> t(\d+)", line):
            first, second = int(edge[1]) - 1, int(edge[2]) - 1
            tasks[second].inputs.append((first, float(about["bytes"])))
            tasks[first].followers.append(second)
        elif "kernel" in about:
            flops = float(about["flops"]) / (1 if "double" in about["type"] else 2)
            names = about["stage"], about["kernel"], about["portable"] == "1"
            tasks.append(Task(*names, flops, float(about["bytes"]), float(about["seconds"])))
    return tasks


def even_out(tasks: list[Task]) -> None:
    """Gives like tasks their median time: on few cores, the submitting thread interrupts some."""
    groups = defaultdict(list)
    for task in tasks:
        groups[task.stage, task.kernel, task.flops, task.bytes].append(task)
    for group in groups.values():
        seconds = statistics.median(task.seconds for task in group)
        for task in group:
            task.seconds = seconds


class Replay:
    """A task is ready when it has been submitted and those before it have ended."""

    def __init__(self, tasks: list[Task], submit_seconds: float) -> None:
        self.tasks, self.submit_seconds, self.now = tasks, submit_seconds, 0.0
        self.missing = [len(task.inputs) + 1 for task in tasks]
        self.ended = [False] * len(tasks)
        self.submitted, self.submitting, self.running = 0, False, 0
        self.events: list[tuple[float, int]] = []  # a task's end; or -1, a submission's
        self.ready: list[tuple[int, int]] = []
        self.outcome, self.stage = Outcome(), tasks[0].stage

    def satisfy(self, number: int) -> None:
        self.missing[number] -= 1
        if self.missing[number] == 0:
            heapq.heappush(self.ready, (-self.tasks[number].priority, number))

    def submit_next(self) -> None:
        """The thread stops at a decision until the task that it reads has ended."""
        if self.submitting or self.submitted == len(self.tasks):
            return
        if all(size or self.ended[source] for source, size in self.tasks[self.submitted].inputs):
            self.submitting = True
            heapq.heappush(self.events, (self.now + self.submit_seconds, -1))

    def start(self, number: int, end: float) -> None:
        self.running, self.stage = self.running + 1, self.tasks[number].stage
        heapq.heappush(self.events, (end, number))

    def run(self, schedule: Callable[[], None]) -> Outcome:
        self.submit_next()
        while self.events:
            self.outcome.stages[self.stage] += self.events[0][0] - self.now
            self.now, number = heapq.heappop(self.events)
            if number < 0:
                self.satisfy(self.submitted)
                self.submitted, self.submitting = self.submitted + 1, False
            else:
                self.ended[number], self.running = True, self.running - 1
                for follower in self.tasks[number].followers:
                    self.satisfy(follower)
            self.submit_next()
            schedule()
        return self.outcome


def on_cores(tasks: list[Task], submit_seconds: float, cores: int) -> Outcome:
    """A free core takes the most urgent ready task."""
    replay = Replay(tasks, submit_seconds)

    def schedule() -> None:
        while replay.ready and replay.running < cores:
            number = heapq.heappop(replay.ready)[1]
            replay.start(number, replay.now + WORKER_DELAY + tasks[number].seconds)

    for task in tasks:
        replay.outcome.floors[task.stage] += task.seconds / cores
    return replay.run(schedule)


def with_gpus(tasks: list[Task], submit_seconds: float, cores: int, gpus: int, n: int) -> Outcome:
    """As in dmda, a ready task queues where it will end first."""
    replay = Replay(tasks, submit_seconds)
    core_free, gpu_free = [0.0] * (cores - gpus), [0.0] * gpus
    ran_in = [0] * len(tasks)  # the host's memory, or a GPU's
    copies: set[tuple[int, float, int]] = set()

    def end_in(memory: int, task: Task) -> float:
        absent = (
            size
            for source, size in task.inputs
            if size and ran_in[source] != memory and (source, size, memory) not in copies
        )
        fetched = replay.now + sum(LINK_DELAY + size / LINK_BYTES for size in absent)
        if memory:
            return max(gpu_free[memory - 1], fetched) + task.gpu_seconds(n)
        return max(core_free[0], fetched) + WORKER_DELAY + task.seconds

    def schedule() -> None:
        while replay.ready:
            number = heapq.heappop(replay.ready)[1]
            task = tasks[number]
            end, memory = min((end_in(m, task), m) for m in range(1 + gpus * task.portable))
            if memory:
                gpu_free[memory - 1] = end
                replay.outcome.floors[task.stage] += task.gpu_seconds(n) / gpus
            else:
                heapq.heapreplace(core_free, end)
            ran_in[number] = memory
            copies.update((source, size, memory) for source, size in task.inputs)
            replay.start(number, end)

    return replay.run(schedule)

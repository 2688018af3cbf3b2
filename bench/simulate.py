"""A simulation of large nodes, which replays a recorded graph on model workers.

The graph is recorded with n, the tile and the leaf divided by SHRINK, and its tasks are scaled
back up. A task takes as long as its flops or its bytes, whichever is slower.
"""

from __future__ import annotations

import heapq
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from measure import Bench, table

N, SHRINK = 16000, int(os.environ.get("QEIG_BENCH_SHRINK", 2))
LINK_BYTES, LINK_DELAY = 12e9, 1e-5
PRIORITY = {"density": 3, "bases": 2, "acceptance": 2, "filter": 1, "peel": 1, "projection": 1}


@dataclass(frozen=True)
class Device:
    flops: float  # in double precision; single is twice as fast
    bytes: float
    overhead: float


CORE, GPU = Device(36e9, 8e9, 5e-6), Device(6e12, 700e9, 1.5e-5)


@dataclass
class Task:
    stage: str
    portable: bool
    flops: float
    bytes: float
    inputs: list[tuple[Task, float]] = field(default_factory=list)
    followers: list[int] = field(default_factory=list)
    copies: set[int] = field(default_factory=set)  # the memories that hold its output

    def seconds(self, device: Device) -> float:
        rate = device.flops if self.portable else device.flops / 3  # LAPACK on one tile
        return device.overhead + max(self.flops / rate, self.bytes / device.bytes)

    def fetching(self, memory: int) -> float:
        absent = (size for task, size in self.inputs if size and memory not in task.copies)
        return sum(LINK_DELAY + size / LINK_BYTES for size in absent)


def read_graph(path: Path, scale: int) -> list[Task]:
    tasks: list[Task] = []
    for line in path.open():
        about = dict(re.findall(r'(\w+)="([^"]*)"', line))
        if edge := re.match(r"t(\d+) -> t(\d+)", line):
            first, second = int(edge[1]) - 1, int(edge[2]) - 1
            tasks[second].inputs.append((tasks[first], float(about["bytes"]) * scale**2))
            tasks[first].followers.append(second)
        elif "kernel" in about:
            flops = float(about["flops"]) * scale**3 / (1 if "double" in about["type"] else 2)
            size = float(about["bytes"]) * scale**2
            tasks.append(Task(about["stage"], about["portable"] == "1", flops, size))
    return tasks


class Replay:
    """The events of a run: tasks become ready as those before them end."""

    def __init__(self, tasks: list[Task]) -> None:
        self.tasks, self.now = tasks, 0.0
        self.missing = [len(task.inputs) for task in tasks]
        self.running: list[tuple[float, int]] = []
        self.ready: list[tuple[int, int]] = []
        for number, count in enumerate(self.missing):
            if count == 0:
                self.release(number)

    def release(self, number: int) -> None:
        task = self.tasks[number]
        heapq.heappush(self.ready, (-PRIORITY.get(task.stage, 0) if task.portable else -4, number))

    def advance(self) -> None:
        self.now, number = heapq.heappop(self.running)
        for follower in self.tasks[number].followers:
            self.missing[follower] -= 1
            if self.missing[follower] == 0:
                self.release(follower)


def on_cores(tasks: list[Task], cores: int) -> tuple[float, float]:
    """A free core takes the most urgent ready task. Returns the seconds and the busy share."""
    replay = Replay(tasks)
    while replay.ready or replay.running:
        while replay.ready and len(replay.running) < cores:
            number = heapq.heappop(replay.ready)[1]
            heapq.heappush(replay.running, (replay.now + tasks[number].seconds(CORE), number))
        replay.advance()
    return replay.now, sum(task.seconds(CORE) for task in tasks) / cores / replay.now


def with_gpus(tasks: list[Task], cores: int, gpus: int) -> tuple[float, float]:
    """As in dmda, a ready task queues where it will end first. Returns the GPUs' busy share."""
    replay, busy = Replay(tasks), 0.0
    core_free, gpu_free = [0.0] * (cores - gpus), [0.0] * gpus
    while replay.ready or replay.running:
        while replay.ready:
            number = heapq.heappop(replay.ready)[1]
            task = tasks[number]
            places = [(core_free[0], CORE), *((free, GPU) for free in gpu_free if task.portable)]
            end, memory = min(
                (max(free, replay.now + task.fetching(memory)) + task.seconds(device), memory)
                for memory, (free, device) in enumerate(places)
            )
            if memory:
                gpu_free[memory - 1], busy = end, busy + task.seconds(GPU)
            else:
                heapq.heapreplace(core_free, end)
            for holder in task, *(source for source, size in task.inputs if size):
                holder.copies.add(memory)
            heapq.heappush(replay.running, (end, number))
        replay.advance()
    return replay.now, busy / gpus / replay.now


def record(bench: Bench, tile: int, parts: int) -> tuple[Path, float]:
    graph = bench.scratch / "graph.dot"
    sizes = "--method", "split", "--tile", tile // SHRINK, "--leaf", 512 // SHRINK, "--parts", parts
    return graph, bench.eig(bench.matrix("real", N // SHRINK), *sizes, "--graph", graph)["seconds"]


def rows(bench: Bench) -> Iterator[list[object]]:
    graph, measured = record(bench, 1344, 13)
    seconds, busy = on_cores(read_graph(graph, 1), len(bench.cores))
    name = f"{len(bench.cores)} cores, as recorded (measured: {measured:.0f} s)"
    yield [name, N // SHRINK, seconds, f"{busy:.0%}"]
    seconds, busy = on_cores(read_graph(graph, SHRINK), 64)
    yield ["64 cores", N, seconds, f"{busy:.0%}"]
    seconds, busy = with_gpus(read_graph(record(bench, 2048, 6)[0], SHRINK), 32, 4)
    yield ["32 cores and 4 GPUs", N, seconds, f"{busy:.0%} (GPUs)"]


def large_nodes(bench: Bench) -> None:
    table("Simulation", "Simulated node | n | Seconds | Busy", rows(bench))

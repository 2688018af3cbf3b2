"""A simulation of large nodes, from graphs and task times that are recorded on this one."""

from __future__ import annotations

import math
import os

from measure import Bench, Report, table
from replay import Outcome, Task, even_out, on_cores, read_graph, with_gpus

N, CORES, GPU_CORES, GPUS = int(os.environ.get("QEIG_BENCH_SIZE", 16000)), 64, 32, 4
SPLIT_SHRINK = 4  # split would take half an hour at full size
CORE_BYTES = 8e9


def parts_for(cores: int) -> int:
    return 1 + math.ceil(math.sqrt(2 * cores))


def record(bench: Bench, n: int, *options: object) -> tuple[list[Task], Report]:
    graph = bench.scratch / "graph.dot"
    report = bench.eig(bench.matrix("real", n), *options, "--graph", graph)
    tasks = read_graph(graph)
    even_out(tasks)
    return tasks, report | {"submit_seconds": report["submission_seconds"] / len(tasks)}


def record_split(bench: Bench, tile: int, parts: int, rate: float) -> list[Task]:
    """Recorded small and scaled up, with products at `rate` and LAPACK's tiles at a third of it."""
    sizes = "--tile", tile // SPLIT_SHRINK, "--leaf", 512 // SPLIT_SHRINK, "--parts", parts
    tasks = record(bench, N // SPLIT_SHRINK, "--method", "split", *sizes)[0]
    for task in tasks:
        task.flops, task.bytes = task.flops * SPLIT_SHRINK**3, task.bytes * SPLIT_SHRINK**2
        task.inputs = [(source, size * SPLIT_SHRINK**2) for source, size in task.inputs]
        task.seconds = max(task.flops / rate * (1 if task.portable else 3), task.bytes / CORE_BYTES)
    return tasks


def row(node: str, band: Outcome, split: Outcome) -> list[object]:
    return [node, band.seconds, f"{band.busy:.0%}", split.seconds, f"{split.busy:.0%}"]


def large_nodes(bench: Bench) -> None:
    tasks, report = record(bench, N, "--tile", 1344, "--parts", parts_for(CORES))
    submit = report["submit_seconds"]
    products = [task for task in tasks if task.stage == "back" and task.kernel == "gemm"]
    rate = sum(task.flops for task in products) / sum(task.seconds for task in products)
    print(f"For {CORES} cores: {len(tasks)} tasks, {submit * 1e6:.1f} µs to submit each.")
    print(f"The span is {report['span']:.3f} G. A core multiplies at {rate / 1e9:.0f} GFLOP/s.")
    here, cores = on_cores(tasks, submit, len(bench.cores)), on_cores(tasks, submit, CORES)
    split = on_cores(record_split(bench, 1344, parts_for(CORES), rate), submit, CORES)
    tasks = record(bench, N, "--parts", parts_for(GPU_CORES), "--devices", GPUS)[0]
    gpus, split_with_gpus = (
        with_gpus(graph, submit, GPU_CORES, GPUS, N)
        for graph in (tasks, record_split(bench, 2048, 6, rate))
    )
    rows = [
        [
            f"this one (measured: {report['seconds']:.0f} s)",
            here.seconds,
            f"{here.busy:.0%}",
            "",
            "",
        ],
        row(f"{CORES} cores", cores, split),
        row(f"{GPU_CORES} cores and {GPUS} GPUs", gpus, split_with_gpus),
    ]
    heading = "Simulated node | band (s) | Busy | split (s) | Busy"
    table(f"Simulation (real, n = {N})", heading, rows)
    table(
        "The simulated stages of band",
        f"Stage | {CORES} cores (s) | Their work (s) | With GPUs (s) | The GPUs' work (s)",
        (
            [
                stage,
                cores.stages[stage],
                cores.floors[stage],
                gpus.stages[stage],
                gpus.floors[stage],
            ]
            for stage in cores.floors
        ),
    )

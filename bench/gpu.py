"""qeig on all cores and GPUs, beside cuSOLVER on one GPU."""

from __future__ import annotations

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from measure import HERE, Bench, Report, bound, output_of, table

CASES = (
    ("real", "d", 4000),
    ("real", "d", 12000),
    ("complex", "z", 6000),
    ("real single", "s", 12000),
)


def is_present() -> bool:
    if not (shutil.which("nvidia-smi") and shutil.which("nvcc")):
        return False
    return "GPU 0" in subprocess.run(["nvidia-smi", "-L"], capture_output=True, text=True).stdout


def peer(program: Path, *words: object) -> Report:
    return {"seconds": float(output_of([program, *words]))}


def rows(bench: Bench, program: Path) -> Iterator[list[object]]:
    for kind, letter, n in CASES:
        path = bench.matrix(kind, n)
        for _ in range(2):
            bench.eig(path, STARPU_CALIBRATE=1)
        ours, theirs = bench.alternate(
            bound(bench.eig, path), bound(peer, program, letter, n, path)
        )
        on_gpus = sum(stage["cuda"] for stage in ours["tasks"].values())
        times = ours["seconds"], theirs["seconds"]
        yield [kind, n, *times, times[0] / times[1], on_gpus]


def cusolver(bench: Bench) -> None:
    if not is_present():
        raise SystemExit("the suite gpu needs a GPU, with nvidia-smi and nvcc on the PATH")
    program, source = bench.scratch / "cusolver_peer", HERE / "cuda/cusolver_peer.c"
    output_of(["nvcc", "-O2", f"-I{HERE.parent}/src", source, "-o", program, "-lcusolver"])
    heading = "Input | n | qeig (s) | cuSOLVER (s) | Ratio | qeig's tasks on GPUs"
    table("Against cuSOLVER", heading, rows(bench, program))

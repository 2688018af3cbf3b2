"""For the owner of a GPU: the tests and hard cases on it, a race with cuSOLVER, and a report."""

from __future__ import annotations

import io
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import spectra
from measure import HERE, Bench, Report, bound, output_of, table

RACES = (
    ("real", "d", 4000),
    ("real", "d", 12000),
    ("complex", "z", 6000),
    ("real single", "s", 12000),
)
CHECKED_ORDER = 2000


class Transcript(io.StringIO):
    def write(self, text: str) -> int:
        print(text, end="", file=sys.__stdout__, flush=True)
        return super().write(text)


def said_by(*command: object) -> tuple[bool, str]:
    done = subprocess.run(
        [str(word) for word in command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    return done.returncode == 0, done.stdout


def is_present() -> bool:
    tools = shutil.which("nvidia-smi") and shutil.which("nvcc")
    return bool(tools) and "GPU 0" in said_by("nvidia-smi", "-L")[1]


def tasks_on_devices(run: Report) -> int:
    return sum(stage["cuda"] + stage["opencl"] for stage in run["tasks"].values())


def pass_tests(bench: Bench) -> bool:
    tests = "TESTS=tests/cuda.sh tests/opencl.sh"
    passed, log = said_by("make", "-s", "-C", bench.build, "check", "VERBOSE=1", tests)
    print(f"\n### Tests\n\n```\n{log}```")
    return passed


def hard_case(bench: Bench, kind: str, code: str) -> list[object]:
    """From the full products, with every task that can be on a device."""
    n, path = min(CHECKED_ORDER, bench.largest), bench.scratch / "hard.npy"
    known = spectra.draw(np.random.default_rng(1), kind, n, code in "FD")
    np.save(path, known.a.astype(code))
    options = "--leaf", n // 4, "--attempts", 1, "--values", bench.scratch / "w.npy"
    try:
        run = bench.eig(path, *options, STARPU_NCPU=0)
    except subprocess.CalledProcessError as error:
        return [kind, code, "", "", "", f"exit status {error.returncode}"]
    w, v = np.load(bench.scratch / "w.npy"), np.load(bench.scratch / "v.npy") * np.complex128(1)
    residual = spectra.norm(np.load(path) @ v - v * w) / known.norm
    defect = spectra.norm(v.conj().T @ v - np.eye(n))
    right = residual <= run["delta"] and defect <= run["delta"]
    return [kind, code, tasks_on_devices(run), residual, defect, "right" if right else "wrong"]


def pass_hard_cases(bench: Bench) -> bool:
    rows = [hard_case(bench, kind, "dDfF"[k % 4]) for k, kind in enumerate(spectra.KINDS * 2)]
    heading = "Spectrum | Type | Tasks on devices | Residual | Orthogonality | Verdict"
    table("Hard cases", heading, rows)
    return all(row[-1] == "right" for row in rows)


def peer(program: Path, *words: object) -> Report:
    return {"seconds": float(output_of([program, *words]))}


def races(bench: Bench, program: Path) -> Iterator[list[object]]:
    for kind, letter, order in RACES:
        n = min(order, bench.largest)
        path = bench.matrix(kind, n)
        for _ in range(2):
            bench.eig(path, STARPU_CALIBRATE=1)
        ours, theirs = bench.alternate(
            bound(bench.eig, path), bound(peer, program, letter, n, path)
        )
        times = ours["seconds"], theirs["seconds"]
        busy = [worker["busy"] for worker in ours["workers"] if worker["device"] != "cpu"]
        yield [kind, n, *times, times[0] / times[1], f"{np.mean(busy):.0%}", ours["cpu_share"]]


def race_cusolver(bench: Bench) -> None:
    print(said_by("nvidia-smi", "--query-gpu=name,driver_version,memory.total", "--format=csv")[1])
    program, source = bench.scratch / "cusolver_peer", HERE / "cuda/cusolver_peer.c"
    output_of(["nvcc", "-O2", f"-I{HERE.parent}/src", source, "-o", program, "-lcusolver"])
    heading = "Input | n | qeig (s) | cuSOLVER (s) | Ratio | GPUs busy | The cores' share"
    table("All cores and GPUs, against cuSOLVER on one", heading, races(bench, program))


def report(bench: Bench) -> None:
    info = output_of([bench.build / "qeig", "info"])
    if re.search(r" 0 cuda, 0 opencl", info):
        raise SystemExit("the suite gpu found no device; the lines above say why")
    path, transcript = bench.figures / "qeig-gpu-report.md", Transcript()
    try:
        with redirect_stdout(transcript):
            print(f"# qeig on a GPU\n\n```\n{info}```")
            verdicts = [pass_tests(bench), pass_hard_cases(bench)]
            if is_present():
                race_cusolver(bench)
            else:
                print("\nNo race: cuSOLVER needs nvcc, and a GPU that nvidia-smi lists.")
    finally:
        path.write_text(transcript.getvalue())
        print(f"\nPlease send {path} to qeig's maintainers.")
    if not all(verdicts):
        raise SystemExit("a check on the device failed")

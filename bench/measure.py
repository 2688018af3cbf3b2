"""Matrices, timed runs in processes of their own, and tables."""

from __future__ import annotations

import json
import os
import signal
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from matrices import make_matrix

HERE = Path(__file__).resolve().parent
Report = dict[str, Any]


def output_of(command: Sequence[object], **variables: object) -> str:
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    words = [str(word) for word in command]
    return subprocess.check_output(words, env=environment, text=True, stdin=subprocess.DEVNULL)


@contextmanager
def racer(who: object, variables: dict[str, str]) -> Iterator[Callable[[str], float]]:
    """It is stopped between its turns, since idle threads spin for a while."""
    command = [sys.executable, "-B", str(HERE / "calls.py"), str(who)]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, text=True, env=os.environ | variables
    ) as process:

        def turn(case: str) -> float:
            assert process.stdin and process.stdout
            process.send_signal(signal.SIGCONT)
            print(case, file=process.stdin, flush=True)
            seconds = float(process.stdout.readline())
            process.send_signal(signal.SIGSTOP)
            return seconds

        try:
            yield turn
        finally:
            process.send_signal(signal.SIGCONT)


def table(title: str, heading: str, rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {heading} |\n|{'---|' * (heading.count('|') + 1)}", flush=True)
    for row in rows:
        cells = (
            f"{float(f'{cell:.3g}'):g}" if isinstance(cell, float) else str(cell) for cell in row
        )
        print(f"| {' | '.join(cells)} |", flush=True)


@dataclass
class Bench:
    build: Path
    scratch: Path
    figures: Path
    repeats: int
    matrices: Path | None
    more_libraries: list[str]
    largest: int
    only: list[str]

    @property
    def cores(self) -> list[int]:
        return sorted(os.sched_getaffinity(0))

    @property
    def library(self) -> Path:
        return self.build / ".libs/libqeig.so"

    def matrix(self, kind: str, n: int) -> Path:
        """The kinds real and complex are random, with a norm near 1."""
        path = self.scratch / f"{kind}-{n}.npy"
        if not path.exists():
            np.save(path, np.asfortranarray(make_matrix(kind, n)))
        return path

    def qeig(self, *words: object, launcher: Sequence[object] = (), **variables: object) -> Report:
        """The report, with StarPU's start in its "seconds", and the peak memory in "bytes"."""
        report, peaks = self.scratch / "report.json", self.scratch / "peaks"
        peaks.unlink(missing_ok=True)
        watched = ["/usr/bin/time", "-a", "-o", peaks, "-f", "%M", self.build / "qeig"]
        output_of([*launcher, *watched, *words, "--quiet", "--report", report], **variables)
        peak = max(int(kibibytes) for kibibytes in peaks.read_text().split())
        run = json.loads(report.read_text())
        return dict(run, seconds=run["seconds"] + run["start_seconds"], bytes=1024 * peak)

    def eig(self, path: Path, *words: object, **variables: Any) -> Report:
        return self.qeig("eig", path, "--vectors", self.scratch / "v.npy", *words, **variables)

    @property
    def libraries(self) -> list[str]:
        """SciPy's OpenBLAS, MKL, and those that were named."""
        bundled = Path(scipy.__file__).parent.with_name("scipy.libs").glob("lib*openblas*")
        mkl = sorted(Path(sys.prefix, "lib").glob("libmkl_rt.so*"))[:1]
        return [*map(str, [*bundled, *mkl]), *self.more_libraries] or ["libopenblas.so.0"]

    def lapack(self, library: str, job: str, *words: object) -> Report:
        command = [sys.executable, "-B", HERE / "lapack.py", library, job, *words]
        report = dict(json.loads(output_of(command)))
        return report | {"peer": f"{name_of(library)} ({report['kernel']})"}

    def calls(self, contestants: Sequence[object], cases: Sequence[str]) -> list[dict[str, float]]:
        """For each contestant of calls.py, each case's best time in any of its turns."""
        variables = {"QEIG_LIBRARY": str(self.library), "PYTHONPATH": str(HERE.with_name("python"))}
        with ExitStack() as stack:
            racers = [stack.enter_context(racer(who, variables)) for who in contestants]
            times = [
                [
                    min(each)
                    for each in zip(*([turn(case) for turn in racers] for _ in range(self.repeats)))
                ]
                for case in cases
            ]
        return [dict(zip(cases, column)) for column in zip(*times)]

    def race(
        self, ours: Sequence[Callable[[], Report]], jobs: str, *words: object, repeats: int = 0
    ) -> list[Report]:
        """Our runs' medians, and last that of the fastest library with the best of the jobs."""
        peers = [bound(self.lapack, p, job, *words) for p in self.libraries for job in jobs.split()]
        runs = self.alternate(*ours, *peers, repeats=repeats)
        return [*runs[: len(ours)], min(runs[len(ours) :], key=lambda run: run["seconds"])]

    def alternate(self, *runs: Callable[[], Report], repeats: int = 0) -> list[Report]:
        """Takes turns among the runs, and returns the median report of each."""
        rounds = [[run() for run in runs] for _ in range(repeats or self.repeats)]
        return [median_of(reports) for reports in zip(*rounds)]


def name_of(library: str) -> str:
    return "MKL" if "mkl" in library else "OpenBLAS" if "openblas" in library else library


def bound(run: Callable[..., Report], *words: object, **options: object) -> Callable[[], Report]:
    return lambda: run(*words, **options)


def median_of(reports: Sequence[Report]) -> Report:
    middle = statistics.median_low(report["seconds"] for report in reports)
    return next(report for report in reports if report["seconds"] == middle)


def versus(ours: Report, theirs: Report) -> list[object]:
    """The cells under VERSUS."""
    times = ours["seconds"], theirs["seconds"]
    return [*times, theirs.get("peer", ""), times[0] / times[1], ours["work"]]


VERSUS = "qeig (s) | LAPACK (s) | Peer | Ratio | Work (G)"

"""Matrices, timed runs in processes of their own, and tables."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import scipy

HERE = Path(__file__).resolve().parent
Report = dict[str, Any]


def make_matrix(kind: str, n: int) -> Any:
    random = np.random.default_rng(n)
    a = random.standard_normal((n, 200 if kind == "low-rank" else n))
    if kind == "low-rank":
        return np.eye(n) + a @ a.T
    if kind == "overlap":
        return np.eye(n) + a @ a.T / n
    if kind == "complex":
        a = a + 1j * random.standard_normal((n, n))
    return a if kind == "general" else (a + a.conj().T) / (2 * np.sqrt(2 * n))


def output_of(command: Sequence[object], **variables: object) -> str:
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    words = [str(word) for word in command]
    return subprocess.check_output(words, env=environment, text=True, stdin=subprocess.DEVNULL)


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
    peers: dict[str, str] = field(default_factory=dict)

    @property
    def cores(self) -> list[int]:
        return sorted(os.sched_getaffinity(0))

    def matrix(self, kind: str, n: int) -> Path:
        """A random matrix with norm near 1, unless it is of the kind low-rank or general."""
        path = self.scratch / f"{kind}-{n}.npy"
        if not path.exists():
            np.save(path, np.asfortranarray(make_matrix(kind, n)))
        return path

    def qeig(self, *words: object, launcher: Sequence[object] = (), **variables: object) -> Report:
        """The report, with the peak memory of the largest process under "bytes"."""
        report, peaks = self.scratch / "report.json", self.scratch / "peaks"
        peaks.unlink(missing_ok=True)
        watched = ["/usr/bin/time", "-a", "-o", peaks, "-f", "%M", self.build / "qeig"]
        output_of([*launcher, *watched, *words, "--quiet", "--report", report], **variables)
        peak = max(int(kibibytes) for kibibytes in peaks.read_text().split())
        return dict(json.loads(report.read_text()), bytes=1024 * peak)

    def eig(self, path: Path, *words: object, **variables: Any) -> Report:
        return self.qeig("eig", path, "--vectors", self.scratch / "v.npy", *words, **variables)

    def lapack(self, job: str, path: Path, *words: object, library: str = "") -> Report:
        library = library or self.fastest("complex" if "complex" in path.name else "real")
        command = [sys.executable, "-B", HERE / "lapack.py", library, job, path, *words]
        return dict(json.loads(output_of(command)))

    def fastest(self, kind: str) -> str:
        """The fastest LAPACK at hand for real or for complex matrices."""
        if kind not in self.peers:
            bundled = Path(scipy.__file__).parent.with_name("scipy.libs").glob("lib*openblas*")
            paths = ["libopenblas.so.0", *map(str, bundled), *self.more_libraries]
            matrix = self.matrix(kind, 2500)
            runs = self.alternate(*(bound(self.lapack, "eig", matrix, library=p) for p in paths))
            for path, run in zip(paths, runs):
                about = f"{Path(path).name} (kernels: {run['kernel']})"
                print(f"{about}: {matrix.stem} in {run['seconds']:.2f} s", file=sys.stderr)
            self.peers[kind] = min(zip((run["seconds"] for run in runs), paths))[1]
        return self.peers[kind]

    def alternate(self, *runs: Callable[[], Report], repeats: int = 0) -> list[Report]:
        """Takes turns among the runs, and returns the median report of each."""
        rounds = [[run() for run in runs] for _ in range(repeats or self.repeats)]
        return [median_of(reports) for reports in zip(*rounds)]


def bound(run: Callable[..., Report], *words: object, **options: object) -> Callable[[], Report]:
    return lambda: run(*words, **options)


def median_of(reports: Sequence[Report]) -> Report:
    middle = statistics.median_low(report["seconds"] for report in reports)
    return next(report for report in reports if report["seconds"] == middle)


def versus(ours: Report, theirs: Report) -> list[object]:
    """The cells under VERSUS."""
    return [ours["seconds"], theirs["seconds"], ours["seconds"] / theirs["seconds"], ours["work"]]


VERSUS = "qeig (s) | LAPACK (s) | Ratio | Work (G)"

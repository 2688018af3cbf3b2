"""Unchanged programs, alone and under `qeig exec`."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import molecules
from measure import Bench, Report, bound, table

HOSTS = Path(os.environ.get("QEIG_HOSTS", ""))
WHEELS = HOSTS / "wheels/bin/python"
NUMBER = r"\s*(-?[0-9.]+(?:[eE][-+]?[0-9]+)?)"


@dataclass
class Program:
    name: str
    command: list[object]
    sizes: tuple[int, int]  # as its input counts them
    inputs: Callable[[int], dict[str, str]]
    answer: str = "answer"  # a pattern for the text before the last such number
    tolerance: float = 1e-9  # relative
    output: str = ""  # the file that has it, unless it is printed
    ranks: int = 1
    has_two_builds: bool = False  # on OpenBLAS, and on MKL


def script(text: str) -> Callable[[int], dict[str, str]]:
    """Each solves the same matrix often enough for about as much work at any size."""
    return lambda n: {
        "job": text.replace("ORDER", str(n)).replace("TIMES", str(min(300, round(2e10 / n**3))))
    }


MATRIX = (
    "import numpy as np\na = np.random.default_rng(1).standard_normal((ORDER, ORDER))\na += a.T\n"
)
LOOP = "for _ in range(TIMES): w = {}\nprint('answer', float(w.max()))"
SKLEARN = (
    MATRIX
    + "from sklearn.decomposition import KernelPCA\n"
    + LOOP.format("KernelPCA(kernel='rbf', eigen_solver='dense').fit(a[:, :100]).eigenvalues_")
)
TORCH = MATRIX + "import torch\n" + LOOP.format("torch.linalg.eigh(torch.from_numpy(a))[0]")
JAX = (
    MATRIX
    + "import jax\njax.config.update('jax_enable_x64', True)\n"
    + LOOP.format("jax.numpy.linalg.eigh(a)[0].block_until_ready()")
)
JULIA = """using LinearAlgebra, Random
a = Symmetric(randn(Xoshiro(1), ORDER, ORDER))
println("answer ", last([eigen(a).values[end] for _ in 1:TIMES]))"""
R = """set.seed(1); a <- matrix(rnorm(ORDER^2), ORDER); a <- a + t(a)
for (k in 1:TIMES) e <- eigen(a, symmetric = TRUE)
cat("answer", format(e$values[1], digits = 17))"""
OCTAVE = """randn("seed", 1); a = randn(ORDER); a = a + a';
for k = 1:TIMES; [v, d] = eig(a); end; printf("answer %.17g", d(end))"""
PYSCF = """from pyscf import gto, scf
print("answer", scf.RHF(gto.M(atom="water.xyz", basis="sto-3g", verbose=0)).kernel())"""

PROGRAMS = [
    Program(
        "MOPAC",
        ["mopac", "water.mop"],
        (180, 330),
        molecules.mopac,
        "FINAL HEAT OF FORMATION =",
        1e-7,
        "water.out",
        has_two_builds=True,
    ),
    Program(
        "DFTB+", ["dftb+"], (135, 245), molecules.dftb, "Total Energy:", 1e-8, has_two_builds=True
    ),
    Program(
        "xtb",
        ["xtb", "water.xyz", "--acc", 100],
        (60, 260),
        molecules.xyz,
        "TOTAL ENERGY",
        1e-8,
        has_two_builds=True,
    ),
    Program("PySCF", [WHEELS, "job"], (8, 20), lambda n: molecules.xyz(n) | {"job": PYSCF}),
    Program(
        "CP2K",
        ["cp2k.psmp", "water.inp"],
        (60, 180),
        molecules.cp2k,
        r"Total FORCE_EVAL.*\]:",
        1e-8,
        ranks=2,
    ),
    Program(
        "Quantum ESPRESSO",
        ["pw.x", "-in", "pw.in"],
        (64, 216),
        molecules.espresso,
        r"!\s+total energy\s+=",
        1e-5,
    ),
    Program("scikit-learn", [WHEELS, "job"], (300, 2000), script(SKLEARN)),
    Program("PyTorch", [HOSTS / "torch/bin/python", "job"], (300, 2000), script(TORCH)),
    Program("JAX", [WHEELS, "job"], (300, 2000), script(JAX)),
    Program("Julia", [HOSTS / "julia/bin/julia", "job"], (300, 2000), script(JULIA)),
    Program("R", ["Rscript", "job"], (300, 2000), script(R)),
    Program("Octave", ["octave-cli", "--no-history", "job"], (300, 1400), script(OCTAVE)),
]


def run(
    bench: Bench, program: Program, size: int, prefix: list[object], **variables: str
) -> Report:
    """In a fresh folder, so that no run restarts from another's."""
    if program.ranks > 1:
        prefix = ["mpirun", "-n", program.ranks, *prefix]
        variables |= {
            "OMP_NUM_THREADS": "1",
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        }
    with tempfile.TemporaryDirectory(dir=bench.scratch) as folder:
        for name, text in program.inputs(size).items():
            Path(folder, name).write_text(text)
        words = [str(word) for word in (*prefix, *program.command)]
        environment = os.environ | {"OMP_STACKSIZE": "1G"} | variables
        start = time.perf_counter()
        done = subprocess.run(
            words,
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
            check=True,
            stdin=subprocess.DEVNULL,
        )
        seconds = time.perf_counter() - start
        text = Path(folder, program.output).read_text() if program.output else done.stdout
    kinds = re.findall(
        r"qeig:   (\w+), n = [^:]*?(\d+): (served|passed on) \d+ in (\S+) s", done.stderr
    )
    return {
        "seconds": seconds,
        "answer": float(re.findall(program.answer + NUMBER, text)[-1]),
        "solver": sum(float(kind[3]) for kind in kinds),
        "longest": f"{kinds[0][0]} {kinds[0][1]}, {kinds[0][2]}" if kinds else "none",
    }


def fastest_build(bench: Bench, program: Program, size: int) -> tuple[str, dict[str, str]]:
    """The name of its LAPACK, and the variables that choose it."""
    if not program.has_two_builds:
        return "its own", {}
    builds = {
        name: {"PATH": f"{HOSTS / name.lower()}/bin:{os.environ['PATH']}"}
        for name in ("OpenBLAS", "MKL")
    }
    builds["MKL"]["LD_PRELOAD"] = os.environ["MKL_VENDOR_CHECK"]
    name = min(builds, key=lambda x: float(run(bench, program, size, [], **builds[x])["seconds"]))
    return name, builds[name]


def rows(bench: Bench) -> Iterator[list[object]]:
    """The program's own solver is timed by a `qeig exec` that passes every call on."""
    prefix: list[object] = [bench.build / "qeig", "exec"]
    for program in PROGRAMS:
        for size in program.sizes if program.name in (bench.only or [program.name]) else ():
            lapack, build = fastest_build(bench, program, size)
            if size == program.sizes[0]:  # so that neither reads the program from the disk
                run(bench, program, size, prefix, **build)
            ours, theirs = bench.alternate(
                bound(run, bench, program, size, prefix, **build),
                bound(run, bench, program, size, prefix, **build, QEIG_LAPACK_PASS="all"),
            )
            if theirs["longest"].endswith("served"):
                raise SystemExit(
                    f"qeig found no LAPACK of {program.name}'s own to pass calls on to"
                )
            apart = abs(ours["answer"] / theirs["answer"] - 1)
            if not apart <= program.tolerance:
                raise SystemExit(
                    f"{program.name} gives {ours['answer']} on qeig, and {theirs['answer']} alone"
                )
            solver = ours["solver"] / theirs["solver"] if theirs["solver"] else ""
            share = f"{theirs['solver'] / theirs['seconds']:.0%}"
            whole = ours["seconds"] / theirs["seconds"]
            yield [
                program.name,
                lapack,
                ours["longest"],
                theirs["seconds"],
                share,
                solver,
                whole,
                f"{apart:.0e}",
            ]


def programs(bench: Bench) -> None:
    heading = "Program | LAPACK | Longest calls | Alone (s) | In the solver | Solver's ratio"
    table("Unchanged programs", f"{heading} | Run's ratio | Answers differ by", rows(bench))

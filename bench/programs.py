"""Unchanged programs, alone and under `qeig exec`."""

import subprocess
from collections.abc import Iterator

import numpy as np
from matrices import make_matrix
from measure import HERE, Bench, Report, bound, output_of, table

N = 3000
# Each reads the file that A names, and prints the seconds of its solve and then the values.
R = f"""a <- matrix(readBin(Sys.getenv("A"), "double", {N * N}), {N})
seconds <- system.time(e <- eigen(a, symmetric = TRUE))[3]
cat(format(c(seconds, e$values), digits = 17), sep = "\\n")"""
OCTAVE = f"""a = fread(fopen(getenv("A")), [{N} {N}], "double");
tic; [v, d] = eig(a); printf("%.17g\\n", toc, diag(d))"""
PYTHON = f"""import os, time, numpy, {{module}}
a = numpy.fromfile(os.environ["A"]).reshape({N}, {N})
start = time.perf_counter()
values = {{module}}.{{call}}
print(time.perf_counter() - start, *values)"""


def commands(bench: Bench) -> dict[str, list[object]]:
    def system_python(module: str, call: str) -> list[object]:
        return ["/usr/bin/python3", "-c", PYTHON.format(module=module, call=call)]

    linked = bench.scratch / "lapacke"
    subprocess.run(["cc", HERE / "lapacke_peer.c", "-o", linked, "-llapacke"], check=True)
    pca = 'KernelPCA(kernel="rbf", eigen_solver="dense").fit(a[:, :300] * 100).eigenvalues_'
    return {
        "R's eigen": ["Rscript", "-e", R],
        "Octave's eig": ["octave-cli", "--no-history", "--eval", OCTAVE],
        "The system's SciPy, eigh": system_python("scipy.linalg", "eigh(a)[0]"),
        "LAPACKE_dsyevd": [linked, N],
        "The system's scikit-learn, KernelPCA": system_python("sklearn.decomposition", pca),
    }


def rows(bench: Bench) -> Iterator[list[object]]:
    path = bench.scratch / "a.raw"
    make_matrix("real", N).tofile(path)

    def run(*command: object) -> Report:
        seconds, *values = map(float, output_of(command, A=path).split())
        return {"seconds": seconds, "values": np.sort(values)}

    for name, command in commands(bench).items():
        both = bound(run, bench.build / "qeig", "exec", *command), bound(run, *command)
        ours, theirs = bench.alternate(*both)
        apart = abs(ours["values"] - theirs["values"]).max() / abs(theirs["values"]).max()
        times = ours["seconds"], theirs["seconds"]
        yield [name, *times, times[0] / times[1], f"{apart:.0e}"]


def programs(bench: Bench) -> None:
    heading = "Program | On qeig (s) | Alone (s) | Ratio | Values differ by"
    table(f"Unchanged programs, n = {N}", heading, rows(bench))

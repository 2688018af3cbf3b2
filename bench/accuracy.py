"""Residual and orthogonality beside LAPACK's, from the full products."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.linalg
import spectra
from matrices import make_matrix
from measure import Bench, output_of, table

from lapack import Array

N = 2025


def errors(a: Array, values: Array, v: Array) -> str:
    residual = spectra.norm(a @ v - v * values) / abs(values).max()
    return f"{residual:.0e}, {spectra.norm(v.T @ v - np.eye(len(a))):.0e}"


def by_lapack(a: Array, driver: str) -> str:
    try:
        return errors(a, *scipy.linalg.eigh(a, driver=driver))
    except np.linalg.LinAlgError:
        return "fails"


def rows(bench: Bench) -> Iterator[list[object]]:
    path, vectors = bench.scratch / "a.npy", bench.scratch / "v.npy"
    for kind in "real", "lattice", "kernel", *spectra.KINDS[1:]:
        random = np.random.default_rng(N)
        a = (
            spectra.draw(random, kind, N, False).a
            if kind in spectra.KINDS
            else make_matrix(kind, N)
        )
        np.save(path, a)
        found = output_of([bench.build / "qeig", "eig", path, "--vectors", vectors, "--quiet"])
        ours = errors(a, np.array(found.split(), float), np.load(vectors))
        yield [kind, ours, by_lapack(a, "evd"), by_lapack(a, "evr")]


def accuracy(bench: Bench) -> None:
    table(
        f"Residual and orthogonality (real, n = {N})",
        "Matrix | qeig | dsyevd | dsyevr",
        rows(bench),
    )

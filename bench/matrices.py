"""The benchmarks' inputs."""

import math
from typing import Any

import numpy as np


def make_matrix(kind: str, n: int) -> Any:
    random = np.random.default_rng(n)
    if kind == "lattice":
        path = np.eye(math.isqrt(n), k=1) + np.eye(math.isqrt(n), k=-1)
        return np.kron(path, np.eye(len(path))) + np.kron(np.eye(len(path)), path)
    if kind == "chain":
        return -np.eye(n, k=1) - np.eye(n, k=-1)
    if kind.startswith("band "):
        return np.tril(np.triu(make_matrix("real", n), -int(kind[5:])), int(kind[5:]))
    if kind == "kernel":
        x, y = random.random((2, n))
        return np.exp(-np.hypot(x[:, None] - x, y[:, None] - y))
    if kind == "table":
        return random.standard_normal((n, 50))
    if kind.endswith(" single"):
        return make_matrix(kind.split()[0], n).astype("F" if "complex" in kind else "f")
    a = random.standard_normal((n, max(1, n // 20) if kind == "low-rank" else n))
    if kind in ("clustered", "graded"):
        q = np.linalg.qr(a)[0]
        values = np.logspace(0, -11, n) if kind == "graded" else np.arange(n) % 5 + 1e-13 * a[0]
        return q * values @ q.T
    if kind == "low-rank":
        return np.eye(n) + a @ a.T
    if kind == "overlap":
        return np.eye(n) + a @ a.T / n
    if kind == "complex":
        a = a + 1j * random.standard_normal((n, n))
    return a if kind == "general" else (a + a.conj().T) / (2 * np.sqrt(2 * n))

"""Each job of qeig's, and its errors from the full products in double precision.

A job yields matrices or vectors, each scaled so that its 2-norm must be at most delta.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import qeig
from numpy.random import Generator
from spectra import Known, gaussian

from lapack import Array

Errors = Iterator[Array]


@dataclass
class Case:
    random: Generator
    known: Known
    a: Array  # rounded to the type under test
    options: dict[str, Any]

    @property
    def norm(self) -> float:
        return self.known.norm or 1.0

    def widest_gap(self) -> int:
        """The count of values below it, or all of them if no gap is wide."""
        gaps = np.diff(self.known.values, append=self.known.values[-1] + 1e-3 * self.norm)
        return int(gaps.argmax()) + 1


def wide(a: Array) -> Array:
    return np.asarray(a, np.result_type(a, float))


def defect(v: Array, image: Array) -> Array:
    return np.asarray(v.conj().T @ image - np.eye(v.shape[1]))


def of_values(c: Case, found: Array, exact: Array) -> Array:
    if found.shape != exact.shape or (np.diff(found) < 0).any():
        return np.array([np.inf])
    return np.array([abs(found - exact).max(initial=0) / c.norm / 2])


def of_pairs(c: Case, found: Array, vectors: Array) -> Errors:
    v = wide(vectors)
    yield (wide(c.a) @ v - v * found) / c.norm
    yield defect(v, v)


def pairs(c: Case) -> Errors:
    w, v = qeig.eigh(c.a, lower=bool(c.random.integers(2)), **c.options)
    yield of_values(c, w, c.known.values)
    yield from of_pairs(c, w, v)


def values(c: Case) -> Errors:
    yield of_values(c, qeig.eigvalsh(c.a, **c.options), c.known.values)


def by_index(c: Case) -> Errors:
    first, last = sorted(c.random.integers(len(c.a), size=2))
    w, v = qeig.eigh(c.a, subset_by_index=(first, last), **c.options)
    yield of_values(c, w, c.known.values[first : last + 1])
    yield from of_pairs(c, w, v)


def by_value(c: Case) -> Errors:
    count, exact = c.widest_gap(), c.known.values
    edge = (exact[count - 1] + np.append(exact, 2 * c.norm)[count]) / 2
    w, v = qeig.eigh(c.a, subset_by_value=(-2 * c.norm, edge), **c.options)
    yield of_values(c, w, exact[:count])
    yield from of_pairs(c, w, v)


def overlap(c: Case) -> Errors:
    """B is at least I, so the residual's scale is at most that of A."""
    tall = gaussian(c.random, len(c.a), 3, np.iscomplexobj(c.a)) / np.sqrt(len(c.a))
    b = (np.eye(len(c.a)) + tall @ tall.conj().T).astype(c.a.dtype)
    np.fill_diagonal(b, b.diagonal().real)
    w, v = qeig.eigh(c.a, b, **c.options)
    image = wide(b) @ wide(v)
    yield (wide(c.a) @ wide(v) - image * w) / c.norm
    yield defect(wide(v), image)


def guess(c: Case) -> Errors:
    start = qeig.eigh(c.a, **c.options).eigenvectors
    start[0] *= 1 + 10 ** -c.random.uniform(2, 16)
    yield from of_pairs(c, *qeig.eigh(c.a, guess=start, **c.options))


def batch(c: Case) -> Errors:
    w, v = qeig.eigh(np.stack([c.a, -c.a]), **c.options)
    yield from of_pairs(c, w[0], v[0])
    yield from of_pairs(c, -w[1], v[1])


def sample(c: Case) -> Errors:
    yield from of_pairs(c, *qeig.sample(c.a, 1, **c.options))


def projector(c: Case) -> Errors:
    count = c.widest_gap()
    p, a = wide(qeig.projector(c.a, count=count, **c.options)), wide(c.a)
    image = a @ p
    yield (image - image.conj().T) / c.norm
    yield p @ p - p
    yield np.array([(image.trace() - c.known.values[:count].sum()) / c.norm, p.trace() - count]) / (
        4 * len(p)
    )


def density(c: Case) -> Errors:
    """The occupations' slope is at most 1 over the norm, and the error adds up from three parts."""
    level, heat = float(c.random.choice(c.known.values)), c.norm / 4
    exact = c.known.compose(1 / (1 + np.exp((c.known.values - level) / heat)))
    yield (qeig.density(c.a, temperature=heat, level=level, **c.options) - exact) / 3


def function(c: Case) -> Errors:
    exact = c.known.compose(np.exp(c.known.values / c.norm))
    yield (qeig.funm(c.a, "exp", 1 / c.norm, **c.options) - exact) / (3 * np.e)


def expm(c: Case) -> Errors:
    time = c.random.uniform(0, 10) / c.norm
    u = wide(qeig.expm(c.a, time, **c.options))
    yield u - c.known.compose(np.exp(1j * time * c.known.values))
    yield defect(u, u)


def svd(c: Case) -> Errors:
    a = c.a[:, : int(c.random.choice([len(c.a), int(c.random.integers(len(c.a))) + 1]))]
    u, s, vh = (wide(part) for part in qeig.svd(a, **c.options))
    v = vh.conj().T
    yield (wide(a) @ v - u * s) / (s[0] or 1)
    yield defect(u, u)
    yield defect(v, v)

"""Seeded matrices with known spectra, of the kinds that inverse iteration is said to get wrong."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.random import Generator

from lapack import Array

EPSILON = float(np.finfo(float).eps)
FULL_ROTATION, REFLECTORS = 600, 64  # above that order, this many reflectors mix the matrix


def even(random: Generator, n: int) -> Array:
    return random.uniform(-1, 1, n)


def clusters(random: Generator, n: int) -> Array:
    """Clusters within clusters, down to any width."""
    depth = random.integers(1, 5)
    widths = 10 ** -np.cumsum([0, *random.uniform(1, 15 / depth, depth)])
    levels = sum(
        width * random.choice(even(random, int(random.integers(2, 6))), n) for width in widths[:-1]
    )
    return np.asarray(levels + widths[-1] * even(random, n))


def ladders(random: Generator, n: int) -> Array:
    """Even steps near the epsilon of double or of single precision."""
    step = random.choice([EPSILON, EPSILON, 2.0**-23]) * 10 ** random.uniform(-0.5, 3)
    feet = even(random, int(random.integers(1, 4)))
    return np.asarray(np.resize(feet, n) + step * (np.arange(n) // len(feet)))


def grading(random: Generator, n: int) -> Array:
    sizes = np.logspace(0, -random.uniform(3, 30), n)
    signs = random.choice([-1, 1], n) if random.random() < 0.5 else 1
    return np.asarray(signs * sizes + random.choice([0, 0, 0.25]))


def repeats(random: Generator, n: int) -> Array:
    return random.choice(even(random, max(1, int(n ** random.random()))), n)


def glued(random: Generator, n: int) -> tuple[Array, Array]:
    """Copies of one of Wilkinson's matrices, or of a chain, joined by a weak link."""
    size, place = 2 * random.integers(1, 16) + 1, np.arange(n)
    diagonal = abs(place % size - size // 2) * random.choice([1.0, 1.0, 0.0])
    return diagonal, np.where(place[1:] % size, 1, 10 ** -random.uniform(0, 15))


SPECTRA = {each.__name__: each for each in (even, clusters, ladders, grading, repeats)}
KINDS = [*SPECTRA, "glued", "glued, rotated"]


@dataclass
class Known:
    a: Array
    values: Array  # ascending

    @property
    def norm(self) -> float:
        return float(abs(self.values).max())


def gaussian(random: Generator, rows: int, cols: int, imaginary: bool) -> Array:
    real = random.standard_normal((rows, cols))
    return real + 1j * random.standard_normal((rows, cols)) if imaginary else real


def rotation(random: Generator, n: int, imaginary: bool) -> Callable[[Array], Array]:
    """Takes A to Q A Q^H."""
    q = np.linalg.qr(gaussian(random, n, n if n <= FULL_ROTATION else REFLECTORS, imaginary))[0]
    if n <= FULL_ROTATION:
        return lambda a: q @ a @ q.conj().T

    def reflect(a: Array) -> Array:
        a = a - 2 * q @ (q.conj().T @ a)
        return np.asarray(a - 2 * (a @ q) @ q.conj().T)

    return reflect


def hermitian(a: Array) -> Array:
    return np.asarray((a + a.conj().T) / 2)


def draw(random: Generator, kind: str, n: int, imaginary: bool) -> Known:
    turn = rotation(random, n, imaginary) if kind != "glued" else lambda a: a
    if kind in SPECTRA:
        values = np.sort(SPECTRA[kind](random, n))
        return Known(hermitian(turn(np.diag(values))), values)
    diagonal, links = glued(random, n)
    a = np.diag(diagonal + 0.0) + np.diag(links, 1) + np.diag(links, -1)
    values = scipy.linalg.eigvalsh_tridiagonal(diagonal, links, lapack_driver="sterf")
    return Known(hermitian(turn(a)), values)


def tridiagonal_form(a: Array) -> Array:
    """Real, and similar to A."""
    t = scipy.linalg.hessenberg(a)
    links = np.diag(abs(t.diagonal(-1)), -1)
    return np.asarray(np.diag(t.diagonal().real) + links + links.T)


def norm(error: Array) -> float:
    """The 2-norm; for a large matrix, by thirty steps of the power method."""
    if error.ndim == 1 or not np.isfinite(error).all() or not error.any():
        return float(np.linalg.norm(error))
    if len(error) <= 600:
        return float(np.linalg.norm(error, 2))
    x = np.random.default_rng(0).standard_normal((error.shape[1], 4))
    for _ in range(15):
        x = np.linalg.qr(((error @ x).conj().T @ error).conj().T)[0]
    return float(np.linalg.norm(error @ x, 2))

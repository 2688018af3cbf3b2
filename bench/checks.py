"""Each job: its input, and the errors of an answer to it, from products in higher precision.

An error is a matrix or a vector, scaled so that qeig promises a 2-norm of at most delta.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import precise
import spectra
from numpy.random import Generator
from precise import adjoint, times, wide

from lapack import Array

ALL_COLUMNS_UP_TO, SAMPLED_COLUMNS = 1100, 256
EPSILON = float(np.finfo(float).eps)


@dataclass
class Case:
    random: Generator
    known: spectra.Known
    a: Array  # rounded to the type under test

    @property
    def norm(self) -> float:
        return self.known.norm or 1.0

    def widest_gap(self) -> int:
        """The count of values below it, or all of them if no gap is wide."""
        gaps = np.diff(self.known.values, append=self.known.values[-1] + 1e-3 * self.norm)
        return int(gaps.argmax()) + 1

    def edge(self, count: int) -> float:
        exact = np.append(self.known.values, 2 * self.norm)
        return float(exact[count - 1] + exact[count]) / 2

    def rounded(self, a: Array) -> Array:
        return spectra.hermitian(a.astype(self.a.dtype))


@dataclass
class Job:
    """`solve` takes anything with the functions of the package qeig."""

    solve: Callable[[Any], Any]
    errors: Callable[[Any], tuple[Array, Array | None]]  # the error and the orthogonality
    least_limit: float = 0  # for what the manual promises apart from delta


def some_columns(v: Array) -> slice:
    return slice(
        None, None, 1 if len(v) <= ALL_COLUMNS_UP_TO else 1 + v.shape[1] // SAMPLED_COLUMNS
    )


def defect(v: Array, image: Array | None = None) -> Array:
    some = some_columns(v)
    right = v[:, some] if image is None else image
    return np.asarray(times(adjoint(v), right) - np.eye(v.shape[1])[:, some])


def of_values(found: Array, exact: Array, scale: float) -> Array:
    if found.shape != exact.shape or (np.diff(found) < 0).any():
        return np.array([np.inf])
    return np.array([abs(found - exact).max(initial=0) / scale])


def of_pairs(c: Case, a: Array, pairs: Any, exact: Array) -> tuple[Array, Array | None]:
    """The values must also be the wanted ones."""
    (w, v), some = pairs, some_columns(pairs[1])
    if not of_values(w, exact, c.norm)[0] < 2e-4:
        return np.array([np.inf]), None
    return (times(a, v[:, some]) - precise.long(v[:, some]) * w[some]) / c.norm, defect(v)


def of_matrix(found: Array, exact: Array, scale: float = 1) -> tuple[Array, None]:
    return (found - exact) / scale, None


def pairs(c: Case) -> Job:
    lower = bool(c.random.integers(2))
    return Job(lambda s: s.eigh(c.a, lower=lower), lambda r: of_pairs(c, c.a, r, c.known.values))


def values(c: Case) -> Job:
    exact = precise.values_of(c.a)
    return Job(lambda s: s.eigvalsh(c.a), lambda w: (of_values(w, exact, c.norm), None))


def of_slice(c: Case, found: Any, wanted: slice) -> tuple[Array, Array | None]:
    """The known values are off by the rounding of the matrix."""
    slack = 1e-4 if c.a.dtype.char in "fF" else 2e-12
    if not of_values(found[0], c.known.values[wanted], c.norm)[0] < slack:
        return np.array([np.inf]), None
    return of_pairs(c, c.a, found, c.known.values[wanted])


def slice_by_index(c: Case) -> Job:
    first, last = sorted(int(k) for k in c.random.integers(len(c.a), size=2))
    return Job(
        lambda s: s.eigh(c.a, subset_by_index=(first, last)),
        lambda r: of_slice(c, r, slice(first, last + 1)),
    )


def slice_by_value(c: Case) -> Job:
    count = c.widest_gap()
    return Job(
        lambda s: s.eigh(c.a, subset_by_value=(-2 * c.norm, c.edge(count))),
        lambda r: of_slice(c, r, slice(count)),
    )


def pencil(c: Case, fewest_orders: float, most_orders: float) -> Job:
    """The orders of cond(B) are those for double precision, and 5 of 13 in single."""
    n, precision = len(c.a), float(np.finfo(c.a.dtype).eps)
    orders = c.random.uniform(fewest_orders, most_orders) * (1 if precision < 1e-10 else 5 / 13)
    sizes = np.logspace(0, -orders, n)
    b = c.rounded(spectra.rotation(c.random, n, c.a.dtype.kind == "c")(np.diag(sizes)))

    def errors(found: Any) -> tuple[Array, Array]:
        (w, v), some = found, some_columns(found[1])
        image = times(b, v[:, some])
        return (times(c.a, v[:, some]) - image * w[some]) * sizes[-1] ** 0.5 / c.norm, defect(
            v, image
        )

    widened = (16 * EPSILON + precision * (1 + 16 * sizes[-1] ** 0.5)) / sizes[-1]
    return Job(lambda s: s.eigh(c.a, b), errors, min(0.01, widened))


def mild_overlap(c: Case) -> Job:
    return pencil(c, 0, 3)


def ill_conditioned_overlap(c: Case) -> Job:
    return pencil(c, 3, 13)


def graded(c: Case) -> Job:
    """The error is the largest relative one of a value. The rows come in any order."""
    n, single = len(c.a), c.a.dtype.char in "fF"
    scales = c.random.permutation(np.logspace(0, -c.random.uniform(2, 6 if single else 14), n))
    a = c.rounded(scales[:, None] * (np.eye(n) + c.known.a / (2 * c.norm)) * scales)
    exact = precise.graded_values_of(a)
    return Job(
        lambda s: s.eigh(a), lambda r: (abs(r[0] / exact - 1).max()[None], defect(r[1])), 1e-8
    )


def tridiagonal(c: Case) -> Job:
    t = spectra.tridiagonal_form(c.known.a).astype(c.a.real.dtype)
    d, e = t.diagonal().copy(), t.diagonal(-1).copy()
    return Job(lambda s: s.eigh_tridiagonal(d, e), lambda r: of_pairs(c, t, r, c.known.values))


def rectangle(c: Case) -> Array:
    a = c.a[:, : int(c.random.choice([len(c.a), int(c.random.integers(len(c.a))) + 1]))]
    return a if c.random.integers(2) else adjoint(a)


def of_triplets(a: Array, found: Any) -> tuple[Array, Array]:
    u, s, v = found[0], found[1], adjoint(found[2])
    a, u, v = (a, u, v) if a.shape[0] >= a.shape[1] else (adjoint(a), v, u)
    some = some_columns(v)
    residual = (times(a, v[:, some]) - precise.long(u[:, : len(s)][:, some]) * s[some]) / (
        s[0] or 1
    )
    return residual, max(
        defect(u), defect(v), key=lambda d: np.nan_to_num(abs(d).max(), nan=np.inf)
    )


def svd(c: Case) -> Job:
    a, full = rectangle(c), bool(c.random.integers(2))
    return Job(lambda s: s.svd(a, full_matrices=full), lambda r: of_triplets(a, r))


def singular_values(c: Case) -> Job:
    a = rectangle(c)
    exact = precise.singular_values_of(a)
    return Job(
        lambda s: s.svd(a, compute_uv=False),
        lambda found: (of_values(found[::-1], exact[::-1], float(exact[0]) or 1), None),
    )


def batch_with_a_bad_member(c: Case) -> Job:
    count = int(c.random.integers(2, 20 if len(c.a) < 33 else 4))
    bad, checked = c.random.permutation(count)[:2]
    stack = np.stack([c.a if k == checked else c.a * (k - 3) for k in range(count)])
    stack[bad, -1, 0] = c.random.choice([np.nan, np.inf])

    def errors(found: Any) -> tuple[Array, Array | None]:
        failed, w, v = found
        if list(np.flatnonzero(failed)) != [bad]:
            return np.array([np.inf]), None
        return of_pairs(c, c.a, (w[checked], v[checked]), c.known.values)

    return Job(lambda s: s.eigh_of_each(stack), errors)


def batch_of_svds(c: Case) -> Job:
    a = rectangle(c)
    return Job(
        lambda s: s.svd(np.stack([-a, a, 0 * a]), full_matrices=False),
        lambda r: of_triplets(a, [part[1] for part in r]),
    )


def guess(c: Case) -> Job:
    start = np.linalg.eigh(c.a)[1]
    start[0] *= 1 + 10 ** -c.random.uniform(2, 16)
    return Job(lambda s: s.eigh(c.a, guess=start), lambda r: of_pairs(c, c.a, r, c.known.values))


def sample(c: Case) -> Job:
    return Job(lambda s: s.sample(c.a, 1), lambda r: of_pairs(c, c.a, r, r[0]))


def projector(c: Case) -> Job:
    count = c.widest_gap()

    def errors(p: Array) -> tuple[Array, Array | None]:
        image = times(c.a, p)
        slips = (image.trace() - c.known.values[:count].sum()) / c.norm, p.trace() - count
        if not abs(wide(np.array(slips, complex))).max() < 1e-4 * len(p):
            return np.array([np.inf]), None
        return (image - adjoint(image)) / c.norm, times(p, p) - p

    return Job(lambda s: s.projector(c.a, count=count), errors)


def density(c: Case) -> Job:
    """The occupations' slope is at most 1 over the norm, and the error adds up from three parts."""
    level, heat = float(c.random.choice(c.known.values)), c.norm / 4
    exact = precise.function_of(c.a, lambda x: 1 / (1 + np.exp((x - level) / heat)), heat)
    return Job(
        lambda s: s.density(c.a, temperature=heat, level=level),
        lambda d: of_matrix(d, exact),
        3e-12,
    )


def function(c: Case) -> Job:
    exact = precise.function_of(c.a, lambda x: np.exp(x * (1 / c.norm)), c.norm)
    return Job(lambda s: s.funm(c.a, "exp", 1 / c.norm), lambda f: of_matrix(f, exact, np.e), 3e-12)


def expm(c: Case) -> Job:
    time = c.random.uniform(0, 10) / c.norm
    exact = precise.function_of(c.a, lambda x: np.exp(1j * (time * x)), c.norm)
    return Job(lambda s: s.expm(c.a, time), lambda u: (u - exact, defect(u)))


OF_LAPACK = [pairs] * 6 + [values, slice_by_index, slice_by_value, mild_overlap]
OF_LAPACK += [ill_conditioned_overlap, graded, tridiagonal, svd, singular_values]
OF_QEIG_ALONE = [batch_with_a_bad_member, batch_of_svds, guess, projector, density, function, expm]

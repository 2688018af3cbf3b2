"""qeig.patch() in the place of NumPy's and SciPy's functions."""

import os
import subprocess
import sys

import numpy as np
import pytest
import qeig
import scipy.linalg
from scipy.linalg import eigh

G = np.random.default_rng(1).standard_normal((30, 20))
A = G @ G.T + np.eye(30)


def test_their_defaults_hold_and_qeig_runs():
    before = np.linalg.eigh, scipy.linalg.svd, eigh
    with qeig.patch(leaf=8):
        result = np.linalg.eigh(np.tril(A))
        assert qeig.last_report()["leaf"] == 8 and qeig.last_report()["job"] == "eig"
        assert abs(A @ result.eigenvectors - result.eigenvectors * result.eigenvalues).max() < 1e-10
        assert np.linalg.svd(G).U.shape == scipy.linalg.svd(G)[0].shape == (30, 30)
        assert qeig.last_report()["job"] == "svd"
        w = eigh(A, A, type=2, subset_by_index=[28, 29], eigvals_only=True)
        assert qeig.last_report()["count"] == 2 and np.allclose(w, result.eigenvalues[28:] ** 2)
        with pytest.raises(np.linalg.LinAlgError, match="square"):
            np.linalg.eigh(G)
    assert before == (np.linalg.eigh, scipy.linalg.svd, eigh)


def test_threads(monkeypatch):
    qeig.eigh(A, leaf=8, threads=1)
    assert qeig.last_report()["cpu_threads"] == 1
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    with qeig.patch(leaf=9):
        np.linalg.eigh(A)
    assert (qeig.last_report()["leaf"], qeig.last_report()["cpu_threads"]) == (9, 1)


class Quantity(np.ndarray):
    def __array_function__(self, function, types, positional, named):
        return "with units"


SPREAD = np.diag([1e4, 1e-2, 1e-3]).astype("f")
CALLS = {
    "a range": lambda: len(scipy.linalg.eigvalsh(SPREAD, subset_by_value=(0, np.inf))),
    "a subclass": lambda: np.linalg.eigvalsh(np.eye(2).view(Quantity)),
    "a matrix": lambda: type(np.linalg.eigh(A.view(np.matrix))[1]),
    "float indices": lambda: len(scipy.linalg.eigvalsh(A, subset_by_index=[0, 4 / 2])),
    "infinity": lambda: np.linalg.cond(np.diag([np.inf, 1])),
    "NaN in the other triangle": lambda: eigh(np.triu(np.full_like(A, np.nan), 1) + A),
    "short integers": lambda: eigh(np.eye(5, dtype="i2"))[0].dtype,
    "half precision": lambda: np.linalg.eigh(np.eye(5, dtype="e")),
    "a complex diagonal": lambda: np.linalg.eigvalsh(np.diag([1 + 1j, 2])).tolist(),
    "the order in memory": lambda: (np.linalg.eigh(A)[1].strides, eigh(A)[1].strides),
    "a wrong driver": lambda: eigh(A, driver="gv"),
    "a wrong letter": lambda: np.linalg.eigh(A, "LU"),
    "nothing": lambda: np.linalg.eigh(np.zeros((0, 0)))[1].shape,
}


@pytest.mark.parametrize("name", CALLS)
def test_the_same_outcome(name):
    def outcome():
        try:
            return CALLS[name]()
        except (ValueError, TypeError) as error:
            return repr(error)

    theirs = outcome()
    with qeig.patch():
        assert outcome() == theirs


def test_scipys_stacks_equal_its_single_calls():
    d = np.arange(24.0).reshape(2, 12)
    with qeig.patch():
        assert (eigh(np.stack([A, 2 * A]))[1][0] == eigh(A)[1]).all()
        stacked, single = (scipy.linalg.eigh_tridiagonal(x, x[..., 1:])[1] for x in (d, d[1]))
        assert (stacked[1] == single).all()


def test_only_a_long_chain_with_a_cluster_is_passed_on():
    random, ones = np.random.default_rng(2), np.ones(4200)
    with qeig.patch():
        scipy.linalg.eigh_tridiagonal(*(random.standard_normal(n) for n in (1500, 1499)))
        assert qeig.last_report()["status"] == 0
        twice = np.where(np.arange(4199) == 2099, 1e-14, 1)
        scipy.linalg.eigh_tridiagonal(ones, twice, select="i", select_range=(0, 9))
        assert qeig.last_report()["status"] != 0


def test_an_older_signature_and_the_log(monkeypatch, tmp_path):
    def older(a, b=None, lower=True, turbo=True, eigvals=None, type=1):
        return "theirs"

    monkeypatch.setattr(scipy.linalg, "eigh", older)
    monkeypatch.setenv("QEIG_LAPACK_LOG", str(tmp_path / "log"))
    with qeig.patch():
        assert len(scipy.linalg.eigh(A)[0]) == 30
        assert scipy.linalg.eigh(A, eigvals=(0, 1)) == scipy.linalg.eigh(A, A, type=2) == "theirs"
    served, _, passed = (tmp_path / "log").read_text().splitlines()
    assert served.startswith("scipy.linalg.eigh n=30 status=0")
    assert passed == "scipy.linalg.eigh passed on: too small to gain"


def test_exec_reaches_the_wheels_without_a_patch(tmp_path):
    script = """
import numpy as np, scipy.linalg
a = np.cov(np.random.default_rng(0).standard_normal((40, 90)))
for w, v in np.linalg.eigh(a), scipy.linalg.eigh(a), scipy.linalg.eigh(a, np.eye(40)):
    assert abs(a @ v - v * w).max() < 1e-13
assert np.allclose(np.linalg.eigvalsh(a[:2, :2]).sum(), a[:2, :2].trace())
"""
    command = [os.path.join(os.environ["BUILD"], "qeig"), "exec", sys.executable, "-c", script]
    subprocess.run(command, check=True, env=os.environ | {"QEIG_LAPACK_LOG": str(tmp_path / "log")})
    calls = [" ".join(line.split()[:3]) for line in (tmp_path / "log").read_text().splitlines()]
    assert calls == [
        "DSYEVD n=40 status=0",
        "DSYEVR n=40 status=0",
        "DSYGVD n=40 status=0",
        "DSYEVD n=2 passed",
    ]

"""qeig.patch() in the place of NumPy's and SciPy's functions."""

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


def test_threads():
    qeig.eigh(A, leaf=8, threads=1)
    assert qeig.last_report()["cpu_threads"] == 1

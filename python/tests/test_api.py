"""The Python functions, against SciPy."""

import os
import signal
import threading

import numpy as np
import pytest
import qeig
import scipy.linalg

SMALL = {"leaf": 16, "tile": 32}
N = 60


def general(dtype, rows=N, cols=N):
    random = np.random.default_rng(rows)
    a = random.standard_normal((rows, cols)) + 1j * random.standard_normal((rows, cols))
    return (a if np.dtype(dtype).kind == "c" else a.real).astype(dtype) / 20


def hermitian(dtype=float, n=N):
    a = general(dtype, n, n)
    return a + a.conj().T


def close(x, y):
    return x.shape == y.shape and abs(x - y).max() < (4e-4 if x.dtype.char in "fF" else 4e-12)


@pytest.fixture(params="fdFD")
def a(request):
    return hermitian(request.param)


def test_eigh(a):
    w, v = qeig.eigh(a, **SMALL)
    assert v.dtype == a.dtype and w.dtype == a.real.dtype
    assert close(w, scipy.linalg.eigvalsh(a)) and close(a @ v, v * w)
    report = qeig.last_report()
    assert report["residual"] <= report["delta"] and report["largest_leaf"] <= 16


def test_overlap_and_subsets(a):
    b = np.eye(N, dtype=a.dtype) + a @ a / 2
    for subset in {}, {"subset_by_index": [5, 20]}, {"subset_by_value": (-0.3, 0.2)}:
        w, v = qeig.eigh(a, b, **subset, **SMALL)
        assert close(w, scipy.linalg.eigvalsh(a, b, **subset))
        assert close(v.conj().T @ b @ v, np.eye(len(w)))


def test_projector_expm_and_sample(a):
    w, v = scipy.linalg.eigh(a)
    for edge in {"count": 25}, {"below": (w[24] + w[25]) / 2}:
        assert close(qeig.projector(a, **edge, **SMALL), v[:, :25] @ v[:, :25].conj().T)
    assert close(qeig.expm(a, 3), (v * np.exp(3j * w)) @ v.conj().T)
    w, v = qeig.sample(a, 2)
    assert v.shape == (N, 2) and close(a @ v, v * w)


@pytest.mark.parametrize("shape", [(70, 40), (40, 70)])
def test_svd(a, shape):
    a = general(a.dtype, *shape)
    u, s, vh = qeig.svd(a, **SMALL)
    assert close((u * s) @ vh, a) and close(qeig.svd(a, compute_uv=False), scipy.linalg.svdvals(a))


def test_any_memory_order_and_triangle():
    a = hermitian(complex)
    exact = scipy.linalg.eigvalsh(a)
    for view in a, np.asfortranarray(a), np.kron(a, np.ones((2, 2)))[::2, ::2], a.astype(">c16"):
        assert close(qeig.eigvalsh(view), exact)
    assert close(qeig.eigvalsh(np.triu(a), lower=False), exact)
    assert close(qeig.eigvalsh([[2, 1], [1, 2]]), np.array([1.0, 3.0]))
    assert qeig.eigh(np.zeros((0, 0)))[1].shape == (0, 0)


def test_guess():
    a = hermitian()
    w = qeig.eigh(a + 1e-7 * np.diag(np.arange(N)), guess=qeig.eigh(a)[1], **SMALL)[0]
    assert "squarings" not in qeig.last_report()["tasks"]
    assert close(w, scipy.linalg.eigvalsh(a + 1e-7 * np.diag(np.arange(N))))


def test_errors():
    for bad in np.ones((2, 3)), np.full((2, 2), np.nan), [["a"]]:
        with pytest.raises(ValueError):
            qeig.eigh(bad)
    with pytest.raises(ValueError, match="no option"):
        qeig.eigh(np.eye(2), colour="red")
    with pytest.raises(qeig.LinAlgError, match="not positive definite"):
        qeig.eigh(np.eye(2), -np.eye(2))
    with pytest.raises(qeig.LinAlgError, match="delta"):
        qeig.eigh(np.eye(2), delta=1e-20)


def test_ctrl_c_cancels_a_solve():
    """The timer is a Python thread, so it also shows that the GIL is released."""
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        qeig.eigh(hermitian(n=1500), leaf=2, tile=64)
    assert close(qeig.eigvalsh(hermitian(), **SMALL), scipy.linalg.eigvalsh(hermitian()))

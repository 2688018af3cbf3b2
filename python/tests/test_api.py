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
    a = hermitian(n=1500)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        qeig.eigh(a, method="split", leaf=2, tile=64)  # far longer than the timer on any machine
    assert close(qeig.eigvalsh(hermitian(), **SMALL), scipy.linalg.eigvalsh(hermitian()))


def test_functions_of_a_matrix():
    g = np.random.default_rng(3).standard_normal((30, 30))
    a = g @ g.T / 30 + np.eye(30)
    assert abs(qeig.sqrtm(a, leaf=8) @ qeig.invsqrtm(a) - np.eye(30)).max() < 1e-12
    assert abs(qeig.funm(qeig.logm(a), "exp", 2) - qeig.powm(a, 2)).max() < 1e-11
    assert abs(qeig.funm(a, lambda x: 1 / x, leaf=8) @ a - np.eye(30)).max() < 1e-12
    assert abs(np.trace(qeig.density(a, temperature=0.1, electrons=7.5)) - 7.5) < 1e-11
    with pytest.raises(qeig.LinAlgError, match="eigenvalue -"):
        qeig.funm(-a, np.sqrt)
    with pytest.raises(KeyError):
        qeig.funm(a, {}.__getitem__)


def test_no_argument_changes_in_silence():
    h = np.array([[0.0, 1], [1, 0]])
    for bad in (
        (-1j * h,),
        (-1j * np.eye(2),),
        (h, np.complex128(1j)),
        (np.array([[0, 1], [2, 0]]),),
    ):
        with pytest.raises(ValueError):
            qeig.expm(*bad)
    with pytest.raises(ValueError):
        qeig.projector(h, below=np.complex128(1 + 1j))
    assert np.array_equal(qeig.expm(np.tril(h)), qeig.expm(h + np.triu(h), 1 + 0j, lower=True))


def test_a_default_delta_widens_with_a_warning():
    r = 0.6 * np.subtract.outer(np.arange(100), np.arange(100))
    s = np.exp(-(r**2) / 2)
    with pytest.warns(qeig.AccuracyWarning):
        w = qeig.eigvalsh(-s * (1 + r**2) / 2, s)
    assert 1e-12 < qeig.last_report()["delta"] < 1e-8
    assert abs(w - scipy.linalg.eigvalsh(-s * (1 + r**2) / 2, s)).max() < 1e-7


@pytest.mark.parametrize("uplo", "LU")
def test_stacks(uplo):
    parts = np.random.default_rng(4).standard_normal((2, 2, 3, 5, 5))
    a = parts[0] + 1j * parts[1] * (1 - np.eye(5))
    ours, theirs = qeig.eigh(a, uplo), np.linalg.eigh(a, uplo)
    assert abs(ours.eigenvalues - theirs.eigenvalues).max() < 1e-12
    assert abs(abs((ours.eigenvectors.conj() * theirs.eigenvectors).sum(-2)) - 1).max() < 1e-12
    assert qeig.svd(a[..., :3], True).U.shape == (2, 3, 5, 5)
    a[1, 0, 0, 0] = np.nan
    with pytest.raises(qeig.BatchError, match="matrix 3 ") as caught:
        qeig.eigh(a, UPLO=uplo)
    assert caught.value.failed.sum() == 1
    assert np.array_equal(caught.value.eigenvalues[0], ours.eigenvalues[0])


def test_tridiagonal():
    n = 50
    exact = 2 * np.cos(np.pi * np.arange(n, 0, -1) / (n + 1))
    d, e = np.zeros(n), np.ones(n - 1)
    w, v = qeig.eigh_tridiagonal(d, e, select="i", select_range=(3, 9))
    assert v.shape == (n, 7) and abs(w - exact[3:10]).max() < 1e-15
    assert abs(qeig.eigvalsh_tridiagonal(d, e, "v", (0, 9)) - exact[25:]).max() < 1e-15
    with pytest.raises(ValueError, match="one entry fewer"):
        qeig.eigh_tridiagonal(d, d)


def test_a_callback_may_call_qeig():
    a = np.diag([1.0, 4.0])
    assert np.allclose(qeig.funm(a, lambda x: qeig.eigvalsh([[x, 1], [1, x]])[1]), a + np.eye(2))
    assert qeig.last_report()["job"] == "function"

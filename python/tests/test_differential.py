"""Each driver of the drop-in, and each patched function, beside the original on hard input.

Arrays end at a page that cannot be touched, and have the least size that LAPACK documents.
"""

import ctypes
import functools
import mmap
import os

import mpmath
import numpy as np
import pytest
import qeig
import scipy.linalg

N, FIRST, COUNT, LEAF = 20, 3, 9, 8
KINDS = "plain", "graded", "clustered", "singular", "ill-conditioned"
OURS = ctypes.CDLL(os.path.join(os.environ["BUILD"], ".libs/libqeig_lapack.so"))
THEIRS = ctypes.CDLL("libopenblas.so.0")
SLICE = "vl vu il iu abstol m w z ldz"
SIGNATURES = {
    "ev": "jobz uplo n a lda w work lwork RWORK",
    "evd": "jobz uplo n a lda w work lwork RWORK LRWORK iwork liwork",
    "evr": f"jobz range uplo n a lda {SLICE} isuppz work lwork RWORK LRWORK iwork liwork",
    "evx": f"jobz range uplo n a lda {SLICE} work lwork RWORK iwork ifail",
    "gv": "itype jobz uplo n a lda b lda w work lwork RWORK",
    "gvd": "itype jobz uplo n a lda b lda w work lwork RWORK LRWORK iwork liwork",
    "gvx": f"itype jobz range uplo n a lda b lda {SLICE} work lwork RWORK iwork ifail",
    "stevd": "jobz n d e z ldz work lwork iwork liwork",
    "stemr": "jobz range n d e vl vu il iu m w z ldz nzc isuppz tryrac work lwork iwork liwork",
    "gesdd": "job n n a lda w z ldz vt ldz work lwork RWORK iwork",
    "gesvd": "job job n n a lda w z ldz vt ldz work lwork RWORK",
}


def guarded(array, access):
    size = -(-max(1, array.nbytes) // mmap.PAGESIZE) * mmap.PAGESIZE
    memory = np.frombuffer(mmap.mmap(-1, size + mmap.PAGESIZE), np.uint8)
    fence = ctypes.c_void_p(memory.ctypes.data + size)
    assert ctypes.CDLL(None).mprotect(fence, ctypes.c_size_t(mmap.PAGESIZE), access) == 0
    copy = memory[size - array.nbytes : size].view(array.dtype).reshape(array.shape, order="F")
    copy[...] = array
    return copy


@functools.cache
def problem(kind, dtype, form):
    """A, B or None, and the exact values, ascending."""
    random = np.random.default_rng(KINDS.index(kind))
    g = random.standard_normal((2, N, N))
    g = g[0] + 1j * g[1] if dtype in "FD" and form != "tridiagonal" else g[0]
    q, digits = np.linalg.qr(g)[0], np.finfo(dtype).precision
    spectra = {
        "clustered": np.arange(N) % 3 + 1e-13 * random.random(N),
        "singular": np.maximum(0, np.arange(N) - 7.0),
        "ill-conditioned": np.logspace(0, 2 - digits, N),
    }
    a = q * spectra[kind] @ q.conj().T if kind in spectra else g @ g.conj().T / N + np.eye(N)
    scales = np.logspace(0, -0.8 * digits * (kind == "graded"), N)
    a = scales[:, None] * a * scales
    if form == "tridiagonal":
        a = np.tril(np.triu(a if kind == "graded" else scipy.linalg.hessenberg(a), -1))
    a = (np.tril(a, -1) + np.tril(a, -1).conj().T + np.diag(a.diagonal().real)).astype(dtype)
    b = None
    with mpmath.workdps(60):
        exact = mpmath.matrix(a.tolist())
        if form == "pencil":
            h = np.tril(np.round(64 * g) / 1024, -1) + np.eye(N)
            b = (h @ h.conj().T).astype(dtype)
            inverse = mpmath.matrix(h.tolist()) ** -1
            exact = inverse * exact * inverse.H
        values = np.array([float(x) for x in mpmath.eigh(exact, eigvals_only=True)])
    return a, b, np.sort(abs(values)) if form == "svd" else values


def form_of(family):
    return {"gv": "pencil", "st": "tridiagonal", "ge": "svd"}.get(family[:2], "hermitian")


def by_driver(library, family, dtype, a, b, sliced):
    complex_, real = dtype in "FD", dtype.lower()
    stem = "" if family[:2] in ("st", "ge") else "he" if complex_ else "sy"
    count, room = COUNT if sliced else N, 10 * N * N
    whole = dict(n=N, lda=N, ldz=N, il=FIRST + 1, iu=FIRST + COUNT, m=0, nzc=count, itype=1)
    whole |= dict(tryrac=1, lwork=room, LRWORK=room, liwork=room, info=-99)
    values = {name: np.array([value], np.intc) for name, value in whole.items()}
    letters = dict(jobz="V", job="A", uplo="L", range="I" if sliced else "A")
    values |= {name: np.array([letter], "S1") for name, letter in letters.items()}
    values |= {name: np.zeros(1, real) for name in ("vl", "vu", "abstol")}
    supports = 0 if sliced and family == "evr" else 2 * count
    values |= dict(a=a, b=b, d=a.diagonal().real, w=np.zeros(N, real), vt=a, z=a[:, :count])
    values |= dict(e=np.append(a.diagonal(-1).real, a.real[:1, 0])[: N - (family == "stevd")])
    values |= dict(work=np.zeros(room, dtype), RWORK=np.zeros(room, real))
    for name, size in ("iwork", room), ("ifail", N), ("isuppz", supports):
        values[name] = np.zeros(size, np.intc)
    names = [each for each in SIGNATURES[family].split() if complex_ or each.islower()] + ["info"]
    # OpenBLAS's complex kernels read past the end of a matrix, and any call may be passed on.
    strict = library is OURS and (not complex_ or form_of(family) == "tridiagonal")
    held = {name: guarded(values[name], 0 if strict else mmap.PROT_READ) for name in names}
    routine = getattr(library, f"{'sdcz'['fdFD'.index(dtype)]}{stem}{family}_")
    routine(*(ctypes.c_void_p(held[name].ctypes.data) for name in names), *[ctypes.c_size_t(1)] * 3)
    assert held["info"] == 0
    if "vt" in held:
        return held["z"], held["w"], held["vt"]
    return held.get("w", held.get("d"))[:count], held.get("z", held.get("a"))


def errors(kind, a, b, exact, result):
    """Of the values, relative ones if the matrix is graded; the residual; the orthogonality."""
    a, b = a.astype("D"), np.eye(N) if b is None else b.astype("D")
    if len(result) == 3:
        u, w, v = result[0][:, ::-1], result[1][::-1], result[2].conj().T[:, ::-1]
    else:
        (w, v), u = result, b @ result[1]
    scale = abs(exact).max()
    exact = exact if len(w) == N else exact[FIRST : FIRST + COUNT]
    return (
        (abs(w - exact) / (abs(exact) if kind == "graded" else scale)).max(),
        np.linalg.norm(a @ v - u.astype("D") * w, 2) / scale,
        np.linalg.norm(v.conj().T @ b @ v - np.eye(len(w)), 2),
    )


def compare(kind, dtype, form, ours, theirs):
    a, b, exact = problem(kind, dtype, form)
    mine, original = (errors(kind, a, b, exact, solve(a, b)) for solve in (ours, theirs))
    ratios = np.array(mine) / np.maximum(original, 2 * np.finfo(dtype).eps)
    assert ratios.max() <= 10, f"{kind}: {ratios.round(1)} times the original's errors"


@pytest.mark.parametrize("leaf", [None, LEAF])
@pytest.mark.parametrize("dtype", "fdFD")
@pytest.mark.parametrize("family", SIGNATURES)
def test_a_driver(family, dtype, leaf, monkeypatch, tmp_path):
    if family == "stevd" and dtype in "FD":
        pytest.skip("LAPACK has no such driver")
    monkeypatch.setenv("QEIG_LAPACK_LOG", str(tmp_path / "log"))
    if leaf:
        monkeypatch.setenv("QEIG_LEAF", str(leaf))
    for kind in KINDS:
        for sliced in [False, True][: 1 + ("range" in SIGNATURES[family])]:
            ours, theirs = (
                functools.partial(by_driver, each, family, dtype, sliced=sliced)
                for each in (OURS, THEIRS)
            )
            compare(kind, dtype, form_of(family), ours, theirs)
    served = "status=0" in (tmp_path / "log").read_text()
    assert served or form_of(family) == "svd" or (form_of(family) == "pencil" and not leaf)


FUNCTIONS = {
    "numpy": ("hermitian", lambda a, b: np.linalg.eigh(a)),
    "numpy stack": ("hermitian", lambda a, b: [each[1] for each in np.linalg.eigh([a, a])]),
    "numpy svd": ("svd", lambda a, b: np.linalg.svd(a)),
    "scipy": ("hermitian", lambda a, b: scipy.linalg.eigh(a)),
    "scipy slice": (
        "hermitian",
        lambda a, b: scipy.linalg.eigh(a, subset_by_index=[FIRST, FIRST + COUNT - 1]),
    ),
    "scipy pencil": ("pencil", lambda a, b: scipy.linalg.eigh(a, b)),
    "scipy svd": ("svd", lambda a, b: scipy.linalg.svd(a)),
    "scipy tridiagonal": (
        "tridiagonal",
        lambda a, b: scipy.linalg.eigh_tridiagonal(a.diagonal().real, a.diagonal(1).real),
    ),
}


@pytest.mark.parametrize("leaf", [None, LEAF])
@pytest.mark.parametrize("dtype", "fdFD")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_patched_function(name, dtype, leaf):
    form, original = FUNCTIONS[name]

    def patched(a, b):
        with qeig.patch(leaf=leaf):
            result = original(a, b)
        assert [(x.dtype, x.shape) for x in result] == [(x.dtype, x.shape) for x in original(a, b)]
        return result

    for kind in KINDS:
        compare(kind, dtype, form, patched, original)

"""Gradients against finite differences, at exactly repeated values too."""

import subprocess
import sys

import pytest
import qeig

torch = pytest.importorskip("torch")
qt = pytest.importorskip("qeig.torch")
TYPES = [torch.float64, torch.complex128]
DISTINCT, REPEATED = [0.5, 1.0, 1.7, 2.1, 3.0], [1.0, 1.0, 2.0, 2.0, 2.0]


def problem(values, dtype, batch=()):
    """A and B whose pencil has these values, and the same A for B = I."""
    torch.manual_seed(len(batch))
    n = len(values)
    q = torch.linalg.qr(torch.randn(*batch, n, n, dtype=dtype))[0]
    c = q * torch.tensor(values, dtype=torch.float64) @ q.mH
    factor = torch.eye(n) + 0.1 * torch.randn(*batch, n, n, dtype=dtype)
    return c, factor @ c @ factor.mH, factor @ factor.mH


def check(function, *inputs):
    def of_hermitian(*given):
        return function(*((each + each.mH) / 2 for each in given))

    assert torch.autograd.gradcheck(of_hermitian, [x.clone().requires_grad_() for x in inputs])


def span(pairs):
    return pairs[1] @ pairs[1].mH


WITH_OVERLAP = [
    lambda *p: qt.projector(*p, count=2),
    lambda *p: qt.projector(*p, below=1.5),
    lambda *p: qt.density(*p, temperature=0.3, level=1.4),
    lambda *p: qt.density(*p, temperature=0.3, electrons=2.5),
    lambda *p: span(qt.eigh(*p, subset_by_index=(0, 1))),
    lambda *p: span(qt.eigh(*p, subset_by_value=(1.5, 9))),
    lambda *p: qt.eigvalsh(*p).square().sum(-1),
]
ALONE = [qt.sqrtm, qt.invsqrtm, qt.logm, lambda a: qt.expm(a, 0.7), lambda a: qt.expm(a, -1j)]


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("values", [DISTINCT, REPEATED])
def test_gradients(values, dtype):
    c, a, b = problem(values, dtype)
    for function in WITH_OVERLAP + ALONE:
        check(function, c)
    for function in WITH_OVERLAP:
        check(function, a, b)


@pytest.mark.parametrize("dtype", TYPES)
def test_pairs_stacks_and_the_identity(dtype):
    c, a, b = problem(DISTINCT[:3], dtype, (2,))
    check(qt.eigh, c)
    check(qt.eigh, a, b[0])
    check(lambda x: qt.density(x, temperature=0.5, electrons=1), c)
    for function in ALONE:
        check(function, torch.eye(3, dtype=dtype))


@pytest.mark.parametrize("dtype", [*TYPES, torch.float32, torch.complex64])
def test_results_are_qeigs(dtype):
    c, a, b = (each.to(dtype) for each in problem(DISTINCT, TYPES[dtype.is_complex]))
    calls = [(name, [c], {}) for name in ("sqrtm", "invsqrtm", "logm", "expm", "eigvalsh")]
    calls += [("projector", [a, b], {"count": 3}), ("eigh", [a, b], {"subset_by_index": (1, 2)})]
    calls += [("density", [a, b], {"temperature": 0.1, "electrons": 2})]
    for name, inputs, options in calls:
        expected = getattr(qeig, name)(*(each.numpy() for each in inputs), **options)
        found = getattr(qt, name)(*inputs, **options)
        for x, y in zip(found, expected):
            assert abs(x.numpy() - y).max() < 300 * torch.finfo(dtype).eps


@pytest.mark.parametrize(
    "loss, values, words",
    [
        (lambda a: qt.eigh(a)[0][0], REPEATED, "equal eigenvalues unequally"),
        (lambda a: qt.eigh(a)[1][:, 0].sum(), REPEATED, "basis of an eigenspace"),
        (lambda a: (span(p := qt.eigh(a)) * p[0].sum())[0, 1], REPEATED, "do not determine"),
        (lambda a: qt.sqrtm(a)[0, 1], [0.0, 1.0, 2.0], "slope is infinite"),
        (lambda a: qt.projector(a, below=1.0)[0, 1], REPEATED, "on the edge"),
        (lambda a: qt.projector(a, count=1)[0, 1], REPEATED, "cuts a repeated"),
        (lambda a: qt.logm(a)[0, 1], [-1.0, 1.0], "not positive definite"),
    ],
)
def test_a_missing_derivative_is_an_error(loss, values, words):
    with pytest.raises(qeig.LinAlgError, match=words):
        loss(problem(values, torch.float64)[0].requires_grad_()).backward()


def test_qeig_alone_needs_no_torch():
    subprocess.run(
        [sys.executable, "-c", "import qeig, sys; assert 'torch' not in sys.modules"], check=True
    )

"""qeig on PyTorch's CPU tensors and stacks of them, with gradients that survive repeated values.

A function of a matrix has a derivative there, by divided differences: Daleckii and Krein (1965), as
in Higham, Functions of Matrices (2008), section 3.2. Eigenvectors have none, so `eigh` passes on
only a gradient that is the same for every basis of an eigenspace, and otherwise raises LinAlgError.

Inputs count as Hermitian, and so are their gradients. There are no second derivatives.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import torch
from numpy.linalg import LinAlgError
from torch import Tensor
from torch.autograd.function import once_differentiable

from . import _decompositions, _spectral
from ._arguments import whole
from ._spectral import Spectral, between, resolution

__all__ = ["density", "eigh", "eigvalsh", "expm", "invsqrtm", "logm", "projector", "sqrtm"]
Options = dict[str, Any]


def _solve(a: Tensor, b: Tensor | None, lower: bool, options: Options) -> Any:
    """A matrix in C's order is read in place as its conjugate, whose vectors are conjugate too."""
    given = [each.detach().resolve_conj() for each in (a, b) if each is not None]
    if any(each.device.type != "cpu" for each in given):
        raise ValueError("qeig.torch takes tensors on the CPU")
    turned = a.ndim == 2 and all(each.ndim == 2 and each.is_contiguous() for each in given)
    arrays = [each.numpy().T if turned else each.numpy() for each in given]
    result = _decompositions.eigh(*arrays, lower=lower != turned, **options)
    if options.get("eigvals_only"):
        return torch.from_numpy(result)
    w, v = (torch.from_numpy(each) for each in result)
    return w, v.conj_physical_() if turned else v


def _hermitian_part(m: Tensor) -> Tensor:
    return (m + m.mH) / 2


def _gradients(v: Tensor, inner: Tensor, weighted: Tensor | None) -> tuple[Tensor, Tensor | None]:
    """Those of A and of B, from their forms in the basis V."""
    return v @ inner @ v.mH, None if weighted is None else -v @ weighted @ v.mH


def _is_negligible(part: Tensor, beside: Tensor) -> bool:
    limit = torch.finfo(beside.dtype).eps ** 0.5 * beside.abs().amax((-2, -1), keepdim=True)
    return bool((part.abs() <= limit).all())


def _require_any_basis_to_do(repeated: Tensor, of_w: Tensor | None, g: Tensor | None) -> None:
    """With the values in play, a loss that mixes their vectors hides the limit of 0 / 0."""
    if of_w is not None and not _is_negligible(between(of_w)[1] * repeated, of_w.unsqueeze(-1)):
        raise LinAlgError("no derivative: the loss treats equal eigenvalues unequally")
    if g is not None and not _is_negligible((g - g.mH) * repeated, g):
        raise LinAlgError("no derivative: the loss depends on the basis of an eigenspace")
    if g is not None and of_w is not None and not _is_negligible(g * repeated, g):
        raise LinAlgError(
            "repeated values and their vectors do not determine this derivative; "
            "use projector, density, sqrtm, invsqrtm, logm or expm"
        )


def _keeping_phases(v: Tensor, of_v: Tensor) -> Tensor:
    """Each vector's largest entry is real, and stays so."""
    if not v.is_complex():
        return of_v
    peak = v.real.argmax(-2, keepdim=True)
    turn = (v.conj() * of_v).sum(-2, keepdim=True).imag / v.real.gather(-2, peak)
    return of_v - 1j * torch.zeros_like(v.real).scatter(-2, peak, turn)


class _Pairs(torch.autograd.Function):  # type: ignore[misc,unused-ignore]
    @staticmethod
    def forward(ctx: Any, a: Tensor, b: Tensor | None, lower: bool, options: Options) -> Any:
        w, v = _solve(a, b, lower, options)
        ctx.set_materialize_grads(False)
        ctx.save_for_backward(w, v)
        return w, v

    @staticmethod
    @once_differentiable  # type: ignore[misc,untyped-decorator,unused-ignore]
    def backward(ctx: Any, of_w: Tensor | None, of_v: Tensor | None) -> Any:
        w, v = ctx.saved_tensors
        mean, gap = between(w)
        same = gap.abs() <= resolution(w).unsqueeze(-1)
        repeated = same & ~torch.eye(w.shape[-1], dtype=torch.bool)
        g = None if of_v is None else v.mH @ _keeping_phases(v, of_v)
        if repeated.any():
            _require_any_basis_to_do(repeated, of_w, g)
        inner = torch.diag_embed(torch.zeros_like(w) if of_w is None else of_w).to(v.dtype)
        if g is not None:
            inner = inner - (g - g.mH) * (0.5 / gap).masked_fill(same, 0)
        weighted = inner * mean + (0 if g is None else _hermitian_part(g) / 2)
        return *_gradients(v, inner, weighted if ctx.needs_input_grad[1] else None), None, None


class _Function(torch.autograd.Function):  # type: ignore[misc,unused-ignore]
    @staticmethod
    def forward(
        ctx: Any, a: Tensor, b: Tensor | None, f: Spectral, lower: bool, options: Options
    ) -> Tensor:
        w, v = _solve(a, b, lower, options)
        ctx.f, ctx.is_real = f, not a.is_complex()
        values = f.at(w)
        v = v.to(torch.promote_types(v.dtype, values.dtype))
        ctx.save_for_backward(w, v, values)
        return (v * values.unsqueeze(-2)) @ v.mH

    @staticmethod
    @once_differentiable  # type: ignore[misc,untyped-decorator,unused-ignore]
    def backward(ctx: Any, outer: Tensor) -> Any:
        w, v, values = ctx.saved_tensors
        m, slopes = v.mH @ outer @ v, ctx.f.differences(w, values)
        infinite = slopes.isinf()
        if infinite.any() and not _is_negligible(_hermitian_part(m) * infinite, m):
            raise LinAlgError("no derivative: the function's slope is infinite at an eigenvalue")
        inner = ctx.f.constrain(_hermitian_part(slopes.masked_fill(infinite, 0).conj() * m), slopes)
        weighted = None
        if ctx.needs_input_grad[1]:
            weighted = inner * between(w)[0] + between(values)[0] * _hermitian_part(m)
        of_a, of_b = _gradients(v, inner, weighted)
        return of_a.real if ctx.is_real else of_a, of_b, None, None, None


def _is_traced(*given: Tensor | None) -> bool:
    return torch.is_grad_enabled() and any(x is not None and x.requires_grad for x in given)


def _apply(function: Any, a: Tensor, b: Tensor | None, *others: Any) -> Any:
    """PyTorch's own conversions and broadcasts have gradients already."""
    if b is not None:
        dtype = torch.promote_types(a.dtype, b.dtype)
        a, b = (each.expand(torch.broadcast_shapes(a.shape, b.shape)).to(dtype) for each in (a, b))
    return function.apply(a, b, *others)


def eigh(
    a: Tensor,
    b: Tensor | None = None,
    *,
    lower: bool = True,
    subset_by_index: Sequence[int] | None = None,
    subset_by_value: Sequence[float] | None = None,
    **options: Any,
) -> tuple[Tensor, Tensor]:
    """The pairs of A x = lambda B x, as from qeig.eigh. A slice's gradient needs all pairs."""
    choice = {"subset_by_index": subset_by_index, "subset_by_value": subset_by_value}
    if not _is_traced(a, b):
        return tuple(_solve(a, b, lower, options | choice))  # type: ignore[return-value,unused-ignore]
    if subset_by_index is not None and subset_by_value is not None:
        raise ValueError("give only one of subset_by_index and subset_by_value")
    w, v = _apply(_Pairs, a, b, lower, options)
    first, end = 0, w.shape[-1]
    if subset_by_index is not None:
        first, last = (whole(index, "an index", end - 1) for index in subset_by_index)
        end = last + 1
    elif subset_by_value is not None:
        first, end = (_spectral.count_up_to(w.detach(), edge) for edge in subset_by_value)
    return w[..., first:end], v[..., first:end]


def eigvalsh(a: Tensor, b: Tensor | None = None, *, lower: bool = True, **options: Any) -> Tensor:
    """The values alone; takes the keywords of eigh."""
    if _is_traced(a, b):
        return eigh(a, b, lower=lower, **options)[0]
    return _solve(a, b, lower, options | {"eigvals_only": True})


def _of(f: Spectral, a: Tensor, b: Tensor | None, options: Options) -> Tensor:
    return _apply(_Function, a, b, f, options.pop("lower", True), options)


def projector(
    a: Tensor,
    b: Tensor | None = None,
    *,
    below: float | None = None,
    count: int | None = None,
    **options: Any,
) -> Tensor:
    """The density matrix V V^H of the eigenvalues at most ``below``, or of the lowest ``count``."""
    if (below is None) == (count is None):
        raise ValueError("give one of below and count")
    return _of(_spectral.Step(below, count), a, b, options)


def density(
    a: Tensor,
    b: Tensor | None = None,
    *,
    temperature: float,
    level: float | None = None,
    electrons: float | None = None,
    **options: Any,
) -> Tensor:
    """V diag(f) V^H for Fermi occupations, at a ``level`` or summing to ``electrons``."""
    if (level is None) == (electrons is None):
        raise ValueError("give one of level and electrons")
    return _of(_spectral.Fermi(temperature, level, electrons), a, b, options)


def sqrtm(a: Tensor, **options: Any) -> Tensor:
    """The square root of a positive semidefinite matrix."""
    return _of(_spectral.Root(), a, None, options)


def invsqrtm(a: Tensor, **options: Any) -> Tensor:
    """The inverse square root of a positive definite matrix."""
    return _of(_spectral.InverseRoot(), a, None, options)


def logm(a: Tensor, **options: Any) -> Tensor:
    """The logarithm of a positive definite matrix."""
    return _of(_spectral.Logarithm(), a, None, options)


def expm(a: Tensor, time: complex = 1.0, **options: Any) -> Tensor:
    """The unitary exp(i time A), as qeig.expm. ``time=-1j`` gives the plain exp(A)."""
    return _of(_spectral.Exponential(1j * time), a, None, options)

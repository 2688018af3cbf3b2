"""Functions of eigenvalues for qeig.torch, with divided differences that do not cancel."""

from __future__ import annotations

import math
from dataclasses import dataclass

import torch
from numpy.linalg import LinAlgError
from torch import Tensor

from ._arguments import whole


def between(w: Tensor) -> tuple[Tensor, Tensor]:
    """For each i and j: the mean of w(i) and w(j), and w(i) - w(j)."""
    rows, columns = w.unsqueeze(-1), w.unsqueeze(-2)
    return (rows + columns) / 2, rows - columns


def _ends(w: Tensor) -> tuple[Tensor, Tensor]:
    """For each i and j: the smaller of w(i) and w(j), and the larger."""
    rows, columns = w.unsqueeze(-1), w.unsqueeze(-2)
    return torch.minimum(rows, columns), torch.maximum(rows, columns)


def resolution(w: Tensor) -> Tensor:
    """Values closer than this cannot be told apart."""
    share = (20 + math.sqrt(w.shape[-1])) * torch.finfo(w.dtype).eps
    return share * w.abs().amax(-1, keepdim=True)


def _up_to(w: Tensor, edge: float) -> Tensor:
    return w <= edge + resolution(w)


def count_up_to(w: Tensor, edge: float) -> int:
    counts = _up_to(w, edge).sum(-1).unique()
    if len(counts) > 1:
        raise ValueError("the matrices of a stack have different numbers of values in the range")
    return int(counts[0])


def _ratio(top: Tensor, bottom: Tensor) -> Tensor:
    """For a top that is 0 with slope 1 where the bottom is 0."""
    return (top / bottom).masked_fill(bottom == 0, 1)


def _require_positive(w: Tensor) -> None:
    if not (w > 0).all():
        raise LinAlgError(f"not positive definite: it has the eigenvalue {float(w.min()):.6g}")


class Spectral:
    def at(self, w: Tensor) -> Tensor:
        raise NotImplementedError

    def differences(self, w: Tensor, values: Tensor) -> Tensor:
        """(f(w(i)) - f(w(j))) / (w(i) - w(j)), and the slope where the two are equal."""
        raise NotImplementedError

    def constrain(self, inner: Tensor, slopes: Tensor) -> Tensor:
        """A's gradient in the basis of its vectors, if f itself moves with A."""
        return inner


class Root(Spectral):
    def at(self, w: Tensor) -> Tensor:
        if (w < -resolution(w)).any():
            raise LinAlgError(
                f"not positive semidefinite: it has the eigenvalue {float(w.min()):.6g}"
            )
        return w.clamp(min=0).sqrt()

    def differences(self, w: Tensor, values: Tensor) -> Tensor:
        both_null = _ends(w)[1] <= resolution(w).unsqueeze(-1)
        return (0.5 / between(values)[0]).masked_fill(both_null, math.inf)


class InverseRoot(Spectral):
    def at(self, w: Tensor) -> Tensor:
        _require_positive(w)
        return w.rsqrt()

    def differences(self, w: Tensor, values: Tensor) -> Tensor:
        return -values.unsqueeze(-1) * values.unsqueeze(-2) / (2 * between(w.sqrt())[0])


class Logarithm(Spectral):
    def at(self, w: Tensor) -> Tensor:
        _require_positive(w)
        return w.log()

    def differences(self, w: Tensor, values: Tensor) -> Tensor:
        low, high = _ends(w)
        excess = (high - low) / low
        return _ratio(excess.log1p(), excess) / low


@dataclass
class Exponential(Spectral):
    factor: complex

    def _scale(self) -> complex | float:
        return self.factor if self.factor.imag else self.factor.real

    def at(self, w: Tensor) -> Tensor:
        values = (self._scale() * w).exp()
        if not values.isfinite().all():
            raise LinAlgError("the exponential overflows")
        return values

    def differences(self, w: Tensor, values: Tensor) -> Tensor:
        """From the end where f is larger, since the other may have underflowed."""
        low, high = _ends(w)
        start, step = (high, low - high) if self.factor.real > 0 else (low, high - low)
        x, y = self.factor.real * step, self.factor.imag * step
        change = x.expm1() * y.cos() - 2 * (y / 2).sin() ** 2
        if self.factor.imag:
            change = torch.complex(change, x.exp() * y.sin())
        return self._scale() * (self._scale() * start).exp() * _ratio(change, self._scale() * step)


@dataclass
class Step(Spectral):
    below: float | None
    count: int | None

    def at(self, w: Tensor) -> Tensor:
        if self.below is not None:
            return _up_to(w, self.below).to(w.dtype)
        n = w.shape[-1]
        count = whole(self.count or 0, "count", n)
        if 0 < count < n and (w[..., count] - w[..., count - 1] <= resolution(w)[..., 0]).any():
            raise LinAlgError(f"a count of {count} cuts a repeated eigenvalue")
        return (torch.arange(n) < count).to(w.dtype).expand_as(w)

    def differences(self, w: Tensor, values: Tensor) -> Tensor:
        if self.below is not None and ((w - self.below).abs() <= resolution(w)).any():
            raise LinAlgError("no derivative: an eigenvalue lies on the edge")
        jump = between(values)[1]
        return jump / between(w)[1].masked_fill(jump == 0, 1)


@dataclass
class Fermi(Spectral):
    temperature: float
    level: float | None
    electrons: float | None

    def _excess(self, w: Tensor) -> Tensor:
        """(w - level) / temperature. Bisection finds the level that holds the electrons."""
        if not 0 < self.temperature < math.inf:
            raise ValueError("the temperature must be positive and finite")
        if self.electrons is None:
            return (w - self.level) / self.temperature
        if not 0 <= self.electrons <= w.shape[-1]:
            raise ValueError(f"the number of electrons must be from 0 to {w.shape[-1]}")
        x = (w.double() - w[..., :1]) / self.temperature
        low, high = x[..., :1] - 800, x[..., -1:] + 800
        for _ in range(100):
            middle = (low + high) / 2
            short = torch.sigmoid(middle - x).sum(-1, keepdim=True) < self.electrons
            low, high = torch.where(short, middle, low), torch.where(short, high, middle)
        return (x - low).to(w.dtype)

    def at(self, w: Tensor) -> Tensor:
        self.excess = self._excess(w)
        return torch.sigmoid(-self.excess)

    def differences(self, w: Tensor, values: Tensor) -> Tensor:
        low, high = _ends(self.excess)
        shrink = _ratio((low - high).expm1(), low - high)
        return -torch.sigmoid(-low) * torch.sigmoid(high) * shrink / self.temperature

    def constrain(self, inner: Tensor, slopes: Tensor) -> Tensor:
        """The level moves so that the occupations keep their sum."""
        if self.electrons is None:
            return inner
        weights = slopes.diagonal(0, -2, -1)
        total = weights.sum(-1, keepdim=True)
        moved = inner.diagonal(0, -2, -1).sum(-1, keepdim=True) / total.masked_fill(total == 0, 1)
        return inner - torch.diag_embed(moved * weights)

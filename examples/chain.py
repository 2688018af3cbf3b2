"""Electrons on a chain with alternating bonds: the states at the gap, and the density matrix."""

import numpy as np
import qeig

N = 600
bonds = -np.resize([1.2, 0.8], N - 1)
hamiltonian = np.diag(bonds, 1) + np.diag(bonds, -1)

energies, states = qeig.eigh(hamiltonian, subset_by_index=[N // 2 - 1, N // 2])
print(f"gap {energies[1] - energies[0]:.4f}, residual {qeig.last_report()['residual']:.0e}")

density = qeig.projector(hamiltonian, count=N // 2)
print(f"electrons on the first site: {density[0, 0]:.12f}")
assert np.allclose(density.diagonal(), 0.5, rtol=0, atol=1e-11)

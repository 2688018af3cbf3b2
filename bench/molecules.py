"""Inputs for the chemistry programs: water, on a jittered grid."""

from __future__ import annotations

import itertools
import math

import numpy as np

SPACING = 3.2  # in angstroms, as in the liquid
WATER = np.array([[0, 0, 0], [0.757, 0.586, 0], [-0.757, 0.586, 0]])


def side_for(molecules: int) -> int:
    return int(math.ceil(molecules ** (1 / 3) - 1e-9))


def atoms(molecules: int) -> str:
    random, lines = np.random.default_rng(molecules), []
    sites = itertools.product(range(side_for(molecules)), repeat=3)
    for site in itertools.islice(sites, molecules):
        turn = np.linalg.qr(random.standard_normal((3, 3)))[0]
        centre = SPACING * (np.array(site) + 0.5) + 0.1 * random.standard_normal(3)
        for element, (x, y, z) in zip("OHH", centre + WATER @ turn):
            lines.append(f"{element} {x:.6f} {y:.6f} {z:.6f}")
    return "\n".join(lines)


def xyz(molecules: int) -> dict[str, str]:
    return {"water.xyz": f"{3 * molecules}\n\n{atoms(molecules)}\n"}


def mopac(molecules: int) -> dict[str, str]:
    return {"water.mop": f"PM7 1SCF GEO-OK\n\n\n{atoms(molecules)}\n"}


def dftb(molecules: int) -> dict[str, str]:
    text = """Geometry = xyzFormat {
  <<< "water.xyz"
}
Hamiltonian = xTB {
  Method = "GFN1-xTB"
  SccTolerance = 1e-4
  Solver = DivideAndConquer {}
}
"""
    return xyz(molecules) | {"dftb_in.hsd": text}


def cp2k(molecules: int) -> dict[str, str]:
    edge = SPACING * side_for(molecules) + 6
    text = f"""&GLOBAL
  PRINT_LEVEL LOW
  PREFERRED_DIAG_LIBRARY ScaLAPACK
&END
&FORCE_EVAL
  &DFT
    &QS
      METHOD xTB
    &END
    &SCF
      SCF_GUESS MOPAC
      EPS_SCF 1e-2
    &END
  &END
  &SUBSYS
    &CELL
      ABC {edge} {edge} {edge}
      PERIODIC NONE
    &END
    &COORD
{atoms(molecules)}
    &END
  &END
&END
"""
    return {"water.inp": text}


def hydrogen_pseudopotential() -> str:
    """The potential of a Gaussian charge, with the density of the free atom."""
    r = np.exp(-7 + 0.0125 * np.arange(929))
    local = [-2 * math.erf(x / 0.5) / x for x in r]

    def block(name: str, numbers: object) -> str:
        rows = "\n".join(f"{x:.12e}" for x in np.asarray(numbers))
        return f"<PP_{name}>\n{rows}\n</PP_{name}>\n"

    fields = "0 version", "H element", "NC kind", "F core", "SLA PZ NOGX NOGC", "1.0 valence"
    header = "\n".join(
        [*fields, "0.0 energy", "0.0 0.0", "0 l", "929 points", "0 0 projectors", "-\n"]
    )
    mesh = f"<PP_MESH>\n{block('R', r)}{block('RAB', 0.0125 * r)}</PP_MESH>\n"
    nonlocal_part = (
        "<PP_NONLOCAL>\n<PP_DIJ>\n0 terms\n</PP_DIJ>\n</PP_NONLOCAL>\n<PP_PSWFC>\n</PP_PSWFC>\n"
    )
    density = block("RHOATOM", 4 * r * r * np.exp(-2 * r))
    return (
        f"<PP_HEADER>\n{header}</PP_HEADER>\n{mesh}{block('LOCAL', local)}{nonlocal_part}{density}"
    )


def espresso(bands: int) -> dict[str, str]:
    """Metallic hydrogen at a low cutoff. Davidson's subspace has twice as many vectors as bands."""
    side = side_for(bands)
    sites = np.array(list(itertools.product(range(side), repeat=3)))[:bands]
    sites = (sites + 0.2 * np.random.default_rng(bands).random(sites.shape)) / side
    positions = "\n".join(f"H {x:.6f} {y:.6f} {z:.6f}" for x, y, z in sites)
    text = f"""&control pseudo_dir='.', disk_io='none' /
&system ibrav=1, celldm(1)={3.0 * side}, nat={bands}, ntyp=1, nbnd={bands}, ecutwfc=10,
  occupations='smearing', degauss=0.05, nosym=.true. /
&electrons conv_thr=1e-3 /
ATOMIC_SPECIES
H 1.0 H.UPF
ATOMIC_POSITIONS crystal
{positions}
K_POINTS gamma
"""
    return {"pw.in": text, "H.UPF": hydrogen_pseudopotential()}

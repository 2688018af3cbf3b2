"""Certified dense Hermitian eigenproblems on a task graph.

Every function takes the library's options as keywords, such as ``delta=1e-8``, ``seed=7`` or
``verify=True``. Bad arguments raise ValueError; a matrix that does not suit the job, or a result
that misses delta, raises numpy.linalg.LinAlgError. ``last_report()`` holds the certificate.
"""

from numpy.linalg import LinAlgError

from ._decompositions import eigh, eigh_tridiagonal, eigvalsh, eigvalsh_tridiagonal, sample, svd
from ._functions import density, expm, funm, invsqrtm, logm, powm, projector, sqrtm
from ._library import AccuracyWarning, core, last_report
from ._patch import patch
from ._stacks import BatchError, EighResult, SVDResult

__all__ = [
    "AccuracyWarning",
    "BatchError",
    "EighResult",
    "LinAlgError",
    "SVDResult",
    "density",
    "eigh",
    "eigh_tridiagonal",
    "eigvalsh",
    "eigvalsh_tridiagonal",
    "expm",
    "funm",
    "invsqrtm",
    "last_report",
    "logm",
    "patch",
    "powm",
    "projector",
    "sample",
    "sqrtm",
    "svd",
]
__version__: str = core.version()

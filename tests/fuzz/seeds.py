"""Writes a folder of first inputs for each reader."""

import gzip
import io
from pathlib import Path

import numpy as np
import scipy.sparse


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


A = np.array([[2, 1j], [-1j, 3]])
TABLE = 'Title 1\n,a,"b ""c"""\na,1.5,(1+2j)\nb,1 - 2i,1/3\n'
BANNER = b"%%MatrixMarket matrix "
SEEDS = {
    "delimited": [
        TABLE.encode(),
        TABLE.encode("utf-16"),
        gzip.compress(TABLE.encode()),
        b"3\n1,5\n2;1.0-120\nNA;1*^2;-i\n",
        b",2001,2002\r\n2001,1.0,0.5\r\n2002,,1.0 # remark\r\n",
    ],
    "market": [
        BANNER + b"coordinate complex hermitian\n% remark\n2 2 2\n1 1 1 0\n2 1 2 3D0\n",
        BANNER + b"array real skew-symmetric\n3 3\n1\n2\n3\n",
    ],
    "octave": [
        b"# name: A\n# type: sparse complex matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 2 (1,2)\n",
        b"# name: A\n# type: int8 matrix\n# ndims: 2\n 1 2\n 1\n 2\n# name: b\n# type: scalar\n1\n",
        b"# name: A\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n2\n",
    ],
    "npy": [saved(np.save, a) for a in (A, A.real.astype(">f2"), A.astype("G"), [A, A])],
    "npz": [saved(np.savez, A=A), saved(np.savez_compressed, A=A, B=A)]
    + [
        saved(scipy.sparse.save_npz, scipy.sparse.coo_array(A).asformat(layout), compressed=False)
        for layout in ("csr", "csc", "coo", "dia")
    ],
}

for reader, seeds in SEEDS.items():
    Path(reader).mkdir(exist_ok=True)
    for k, seed in enumerate(seeds):
        for told in 0, 1, 126, 181:
            Path(reader, f"seed-{k}-{told}").write_bytes(bytes([told]) + seed)

SETTINGS = [
    (0, b"45\n1\n1\n0\n0\n1\n1\n1\n0 0\nnan nan\n0\nab 1 2\n"),
    (1, b"# CPUs\n2\n1\n0\n0\n0\n0\n"),
    (2, b"# to 0\n0\t1\t\n1\t0\t\n"),
    (3, b"0::/job/step\n4:cpu,cpuacct:/job\n"),
    (4, b"30 20 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n"),
    (5, b"150000 100000\n"),
    (6, b"1000000\n"),
    (9, b"eig a.npy --index 0:9 --delta 1e-8 --method band --verify --vectors v.npy"),
    (9, b"density a --temperature 0.1 --electrons 3 --out d.npy --cpu-share 0.5"),
    (9, b"eig - --range -1:2 --triangle upper --precision single"),
]
Path("settings").mkdir(exist_ok=True)
for k, (which, seed) in enumerate(SETTINGS):
    Path("settings", f"seed-{k}").write_bytes(bytes([which]) + seed)

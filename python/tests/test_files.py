"""The command on files that NumPy and SciPy write and read."""

import os
import subprocess

import numpy as np
import pytest
import scipy.io

A = np.array([[2, 1, 0], [1, 3, -1], [0, -1, 5]])
H = A + 1j * np.array([[0, 2, 1], [-2, 0, 0], [-1, 0, 0]])


def eig(path, *options):
    command = [os.environ["BUILD"] + "/qeig", "eig", path, *options]
    return np.array(subprocess.check_output(command).split(), float)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", "<f2", "i1", ">i4", "<i8", "<c8", ">c16"])
def test_npy(tmp_path, dtype, order):
    a = H if "c" in dtype else A
    np.save(tmp_path / "a.npy", a.astype(dtype, order))
    w = eig(tmp_path / "a.npy", "--vectors", tmp_path / "v.npy", "--precision", "double")
    v = np.load(tmp_path / "v.npy")
    assert abs(a @ v - v * w).max() < 1e-11 and abs(w - np.linalg.eigvalsh(a)).max() < 1e-11


@pytest.mark.parametrize("a", [A / 7, H / 7])
def test_text(tmp_path, a):
    np.savetxt(tmp_path / "a.txt", a, header="a title")
    np.savetxt(tmp_path / "a.csv.gz", a, delimiter=",")
    scipy.io.mmwrite(tmp_path / "a.mtx", a)
    for name in "a.txt", "a.csv.gz", "a.mtx":
        w = eig(tmp_path / name, "--vectors", tmp_path / "v.mtx", "--values", tmp_path / "w.npy")
        v = scipy.io.mmread(tmp_path / "v.mtx")
        assert abs(a @ v - v * w).max() < 1e-11 and np.array_equal(np.load(tmp_path / "w.npy"), w)

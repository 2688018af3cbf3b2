"""The command on files that NumPy and SciPy write and read."""

import os
import subprocess

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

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


def refusal(path, *options, job="eig"):
    done = subprocess.run([os.environ["BUILD"] + "/qeig", job, path, *options], capture_output=True)
    assert done.returncode == 2
    return done.stderr.decode()


def has_spectrum(path, a):
    return abs(eig(path, "--precision", "double") - np.linalg.eigvalsh(a)).max() < 1e-11


@pytest.mark.parametrize("name", ["f8", "<d", "float64", "=f8", "longdouble", "<G", "int"])
def test_npy_types_that_numpy_loads(tmp_path, name):
    header = f"{{'descr': '{name}', 'fortran_order': False, 'shape': (3, 3)}}".ljust(117) + "\n"
    path = tmp_path / "a.npy"
    path.write_bytes(b"\x93NUMPY\1\0\x76\0" + header.encode() + A.astype(name).tobytes())
    assert np.array_equal(np.load(path), A) and has_spectrum(path, A)


@pytest.mark.parametrize("digits", ["%.8g", "%.6g"])
def test_single_precision_as_text(tmp_path, digits):
    x = np.random.default_rng(1).standard_normal((40, 40)).astype("f")
    a = (x * x[0]) @ x.T
    np.savetxt(tmp_path / "a.txt", a, digits)
    assert abs(a - a.T).max() > 0
    assert abs(eig(tmp_path / "a.txt") - np.linalg.eigvalsh(a)).max() < 1e-3


@pytest.mark.parametrize("a", [A / 7, H / 7])
def test_containers(tmp_path, a):
    np.savez_compressed(tmp_path / "a.npz", K=a, M=2 * a)
    scipy.io.savemat(
        tmp_path / "a.mat", {"K": a, "M": scipy.sparse.csc_array(2 * a)}, do_compression=True
    )
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["K"], file["M"], file["group/K"] = a, 2 * a, 3 * a
    assert has_spectrum(f"{tmp_path}/a.h5:/group/K", 3 * a)
    for path in (tmp_path / name for name in ("a.npz", "a.mat", "a.h5")):
        assert "K, M" in refusal(path) and "K, M" in refusal(f"{path}:X")
        assert has_spectrum(f"{path}:K", a) and has_spectrum(f"{path}:M", 2 * a)
        w = eig(f"{path}:K", "--vectors", tmp_path / "v.mat", "--values", tmp_path / "w.h5")
        eig(f"{path}:K", "--vectors", tmp_path / "v.h5")
        for v in (
            scipy.io.loadmat(tmp_path / "v.mat")["vectors"],
            read_h5(tmp_path / "v.h5", "vectors"),
        ):
            assert abs(a @ v - v * w).max() < 1e-11
        assert np.array_equal(read_h5(tmp_path / "w.h5", "values"), w)
        path.write_bytes(path.read_bytes()[:-20])
        assert "cut short" in refusal(f"{path}:M")


def read_h5(path, name):
    with h5py.File(path) as file:
        return file[name][:]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia"])
def test_sparse_npz(tmp_path, layout):
    scipy.sparse.save_npz(tmp_path / "a.npz", scipy.sparse.coo_array(H).asformat(layout))
    w = eig(tmp_path / "a.npz", "--vectors", tmp_path / "v.npy")
    v = np.load(tmp_path / "v.npy")
    assert abs(H @ v - v * w).max() < 1e-11


@pytest.mark.parametrize("order", "CF")
def test_batch(tmp_path, order):
    stack = np.array([H, H + np.triu(A), 2 * H], order=order)
    np.save(tmp_path / "a.npy", stack)
    outputs = "--values", tmp_path / "w.npy", "--vectors", tmp_path / "v.npy"
    assert "matrix 1 of" in refusal(tmp_path / "a.npy", *outputs, job="batch")
    w, v = np.load(tmp_path / "w.npy"), np.load(tmp_path / "v.npy")
    assert np.isnan(w[1]).all() and abs(stack @ v - v * w[:, None])[::2].max() < 1e-11


def complaint(path, *options):
    command = [os.environ["BUILD"] + "/qeig", "eig", path, *options]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and not done.stdout
    return done.stderr


def test_octaves_hdf5_is_in_fortran_order(tmp_path):
    pairs = np.zeros((3, 3), [("real", "f8"), ("imag", "f8")])
    pairs["real"], pairs["imag"] = H.T.real, H.T.imag
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["A/value"], file["A/type"] = pairs, np.bytes_("complex matrix")
        file["A"].attrs["OCTAVE_NEW_FORMAT"] = np.uint8(1)
    for name in "", ":A", ":A/value":
        w = eig(f"{tmp_path}/a.h5{name}", "--vectors", tmp_path / "v.npy")
        v = np.load(tmp_path / "v.npy")
        assert abs(H @ v - v * w).max() < 1e-13


def test_a_virtual_dataset_needs_its_source(tmp_path):
    with h5py.File(tmp_path / "source.h5", "w", userblock_size=1024) as file:
        file["A"] = A
    with h5py.File(tmp_path / "a.h5", "w") as file:
        layout = h5py.VirtualLayout((3, 3), "d")
        layout[:] = h5py.VirtualSource("source.h5", "A", (3, 3))
        file.create_virtual_dataset("A", layout)
    for name in "source.h5", "a.h5":
        assert abs(eig(tmp_path / name) - np.linalg.eigvalsh(A)).max() < 1e-13
    (tmp_path / "source.h5").unlink()
    assert "source.h5' is missing" in complaint(tmp_path / "a.h5")


def test_old_and_logical_arrays(tmp_path):
    for a in H, scipy.sparse.csc_matrix(H):
        scipy.io.savemat(tmp_path / "old.mat", {"A": a}, format="4")
        assert abs(eig(tmp_path / "old.mat") - np.linalg.eigvalsh(H)).max() < 1e-13
    scipy.io.savemat(tmp_path / "sparse.mat", {"A": scipy.sparse.csc_matrix(A > 0)})
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["A"] = A > 0
    for name in "sparse.mat", "a.h5":
        assert abs(eig(tmp_path / name) - [0, 1, 2]).max() < 1e-14


def test_a_result_too_large_for_its_file_is_refused_first(tmp_path):
    np.save(tmp_path / "tall.npy", np.ones((17000, 1)))
    command = [os.environ["BUILD"] + "/qeig", "svd", tmp_path / "tall.npy", "--full"]
    done = subprocess.run([*command, "--u", tmp_path / "u.mat"], capture_output=True, timeout=60)
    assert done.returncode == 2 and b"holds 2 GiB" in done.stderr

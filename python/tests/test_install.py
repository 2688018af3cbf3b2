"""A source package, built from the checkout, installs with pip and brings its own library."""

import os
import shutil
import subprocess
import sys

SOURCE = os.environ["SOURCE"]


def test_pip_install(tmp_path):
    environment = {k: v for k, v in os.environ.items() if k not in ("QEIG_LIBRARY", "PYTHONPATH")}
    environment["CFLAGS"] = "-O0"

    def python(*words):
        return subprocess.check_output([sys.executable, *words], env=environment, cwd=tmp_path)

    def built(folder, names):
        return [name for name in names if folder == SOURCE and name.startswith((".git", "build"))]

    shutil.copytree(SOURCE, tmp_path / "checkout", ignore=built)
    python("-m", "build", "--sdist", "--outdir", "dist", "checkout")
    python("-m", "pip", "install", "--no-deps", "--target", "site", *tmp_path.glob("dist/*.tar.gz"))
    environment["PYTHONPATH"] = "site"
    assert python("-c", "import qeig; print(qeig.eigvalsh([[2, 1], [1, 2]]))").strip() == b"[1. 3.]"
    assert (tmp_path / "site/qeig/py.typed").exists()
    assert python("-m", "qeig", "--version").startswith(b"qeig 0")

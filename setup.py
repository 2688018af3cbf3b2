"""Builds the libraries and the command with their own autotools, and puts them inside
the Python package."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

SOURCE = Path(__file__).resolve().parent
PACKAGES = (
    "build-essential autoconf automake libtool pkg-config "
    "libstarpu-dev libblis-dev libhwloc-dev libopenblas-dev zlib1g-dev"
)


def left_behind(folder: str, names: list[str]) -> list[str]:
    """History, and whatever an earlier build has made."""
    made = (".git", "build", "dist", "config.status") if Path(folder) == SOURCE else ()
    return [name for name in names if name.startswith(made) or name.endswith((".o", ".lo", ".la"))]


def build_library(target: Path) -> None:
    """Works on a copy, so that the checkout stays as it is, configured or not."""
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch, "qeig")
        shutil.copytree(SOURCE, tree, ignore=left_behind)
        make = ["make", f"-j{os.cpu_count() or 1}"]
        configure = ["./configure", "--bindir=/usr/lib", "--libdir=/usr/lib"]
        configure += os.environ.get("QEIG_CONFIGURE", "").split()
        # The command finds its library beside itself.
        environment = os.environ | {"ORIGIN": "$ORIGIN"}
        linking = f"LDFLAGS={os.environ.get('LDFLAGS', '')} -Wl,-rpath,'$$ORIGIN'"
        staging = [f"DESTDIR={scratch}", linking, "install"]
        try:
            for command in ["autoreconf", "-fi"], configure, [*make, *staging]:
                subprocess.run(command, cwd=tree, env=environment, check=True)
        except (OSError, subprocess.CalledProcessError) as failure:
            raise SystemExit(
                f"libqeig did not build ({failure}). On Debian or Ubuntu it needs: {PACKAGES}"
            ) from failure
        for name in "qeig", "libqeig.so.0", "libqeig_lapack.so.0", "libqeig_python.so.0":
            shutil.copy(Path(scratch, "usr/lib", name), target / name)


class BuildWithLibrary(build_py):  # type: ignore[misc,unused-ignore]
    def run(self) -> None:
        super().run()
        root = SOURCE / "python" if self.editable_mode else Path(self.build_lib)
        build_library(root / "qeig")


class BinaryDistribution(Distribution):  # type: ignore[misc,unused-ignore]
    def has_ext_modules(self) -> bool:
        return True


setup(
    cmdclass={"build_py": BuildWithLibrary},
    distclass=BinaryDistribution,
    options={"bdist_wheel": {"py_limited_api": "cp39"}},
)

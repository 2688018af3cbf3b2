"""The benchmarks. Suites print Markdown tables; the default is core, and gpu if there is one."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import accuracy
import cluster
import gpu
import network
import paper
import programs
import simulate
import small
import speed
import tenfold
import trials
import tuning
from measure import Bench, output_of

import jobs

SUITES: dict[str, Callable[[Bench], None]] = {
    "core": speed.core,
    "stages": speed.stages,
    "gpu": gpu.report,
    "details": speed.details,
    "small": small.small,
    "quick": speed.quick,
    "narrow": speed.narrow,
    "accuracy": accuracy.accuracy,
    "files": speed.files,
    "scaling": small.scaling,
    "jobs": jobs.jobs,
    "tenfold": tenfold.tenfold,
    "programs": programs.programs,
    "trials": trials.trials,
    "paper": paper.experiment,
    "policies": tuning.policies,
    "span": tuning.span,
    "simulate": simulate.large_nodes,
    "cluster": cluster.cluster,
    "traffic": cluster.traffic,
    "forecast": network.forecast,
    "network": network.network,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--repeats", type=int, default=3, help="alternating runs")
    parser.add_argument("--figures", type=Path, default=Path(), help="the folder for plots")
    parser.add_argument("--matrices", type=Path, help="a folder of .mtx files, for the suite files")
    parser.add_argument("--lapack", action="append", default=[], help="another LAPACK to try")
    parser.add_argument(
        "--largest", type=int, default=12000, help="n, for the suites scaling and gpu"
    )
    parser.add_argument("--only", action="append", default=[], help="one of the suite programs")
    given = parser.parse_intermixed_args()
    for unknown in set(given.suites) - set(SUITES):
        parser.error(f"there is no suite {unknown}; choose from {', '.join(SUITES)}")
    print(output_of([given.build / "qeig", "info"]))
    with tempfile.TemporaryDirectory() as scratch:
        options = given.figures, given.repeats, given.matrices, given.lapack, given.largest
        bench = Bench(given.build.resolve(), Path(scratch), *options, given.only)
        for name in given.suites or ["core", *["gpu"] * gpu.is_present()]:
            SUITES[name](bench)


if __name__ == "__main__":
    main()

"""A seeded campaign of hard cases beside LAPACK, each checked in higher precision.

It prints a line for each case that is wrong, refused or retried, and then its tables.
"""

from __future__ import annotations

import argparse
import math
import multiprocessing
import os
import re
import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import checks
import numpy as np
import qeig
import spectra
from entries import Package, Switches
from measure import HERE, table
from numpy.random import Generator
from qeig._library import figure

from lapack import Array

ENTRIES = "C", "C", "drop-in", "patch()"
EVENTS = "cases", "passed on", "passed on after a failure", "retried", "refused", "wrong"
LARGEST_SMALL, LARGEST_COMPLEX, LARGEST_SAMPLED = 650, 2600, 12
ON_WORKERS = 50  # one small case in this many
CHUNK = 500


def thresholds() -> list[int]:
    """Every whole number in the header of measured constants that could be an order."""
    constants = re.findall(
        r"[A-Z_0-9] =\s+(\d+)(?: /|,|\n)", (HERE.parent / "src/base/tuning.h").read_text()
    )
    return sorted({int(each) for each in constants if 2 <= int(each) <= 4096})


SMALL = np.array([n for n in thresholds() if n <= LARGEST_SMALL])
LARGE = [n + side for n in thresholds() if n > LARGEST_SMALL for side in (-1, 1)]
CHANCES = np.cumsum(1 / (1 + (SMALL / 24) ** 2.6))  # so that each takes about the same time in all


@dataclass
class Drawn:
    job: checks.Job
    entry: str
    unit: str
    options: dict[str, Any]
    delta: float
    name: str
    about: str


@dataclass
class Tally:
    events: Counter[tuple[str, str]] = field(default_factory=Counter)
    errors: defaultdict[str, list[list[float]]] = field(default_factory=lambda: defaultdict(list))


def units() -> list[str]:
    qeig.eigvalsh(np.eye(2))
    every = ["portable", "avx2", "avx512"]
    return every[: every.index(qeig.last_report()["simd"]) + 1]


def draw_order(random: Generator, sizes: str, seed: int) -> int:
    if sizes == "large":
        return LARGE[seed % len(LARGE)]
    if sizes == "tiles":
        return int(1 + 128 * random.random() ** 1.7)
    near = SMALL[np.searchsorted(CHANCES, random.random() * CHANCES[-1])]
    return int(
        near + random.integers(-1, 2) if random.random() < 0.7 else random.integers(near) + 1
    )


def tiny_tiles(random: Generator, n: int) -> dict[str, Any]:
    options = {
        "leaf": int(random.integers(2, min(32, n // 4 + 2) + 1)),
        "tile": int(random.integers(n // 4 + 4, n + 9)),
        "width": 8 * int(random.integers(1, 5)),
    }
    return options | ({"devices": 1, "cpu_share": random.random()} if random.random() < 0.3 else {})


def draw_job(random: Generator, n: int, entry: str) -> Callable[[checks.Case], checks.Job]:
    jobs = checks.OF_LAPACK + checks.OF_QEIG_ALONE * (
        entry == "C" and n <= checks.ALL_COLUMNS_UP_TO
    )
    job = jobs[random.integers(len(jobs))]
    if entry == "C" and n <= LARGEST_SAMPLED and random.random() < 0.002:
        return checks.sample
    slow_reference = job in (checks.graded, checks.tridiagonal) and n > checks.ALL_COLUMNS_UP_TO
    return checks.pairs if slow_reference else job


def answer(
    job: checks.Job, entry: str, switches: Switches, options: dict[str, Any]
) -> tuple[Any, str]:
    """The result, and what befell it."""
    if entry == "C":
        return job.solve(Package(**options)), "retried" * (figure("attempts") > 1)
    found = (
        switches.through_drop_in(job.solve) if entry == "drop-in" else job.solve(switches.patched)
    )
    line = switches.last_line()
    by_rule = not line or re.search("to gain|graded|empty", line)
    return (
        found,
        "" if "status=0" in line else "passed on" if by_rule else "passed on after a failure",
    )


def size_of(error: Array | None) -> float:
    if error is None:
        return math.nan
    size = math.sqrt(abs(np.vdot(error, error)))
    return math.inf if math.isnan(size) else size


def is_within(error: Array | None, limit: float) -> bool:
    """The Frobenius norm bounds the 2-norm, and is enough where it is small."""
    return error is None or size_of(error) <= limit or spectra.norm(error.astype(complex)) <= limit


def lapacks_sizes(job: checks.Job, switches: Switches) -> list[float] | None:
    try:
        return [size_of(error) for error in job.errors(job.solve(switches.lapack))]
    except np.linalg.LinAlgError:
        return None


def draw_case(sizes: str, seed: int) -> Drawn:
    random = np.random.default_rng([seed, len(sizes)])
    n = draw_order(random, sizes, seed)
    entry = "C" if sizes == "tiles" else ENTRIES[random.integers(len(ENTRIES))]
    code = "dfdDDF"[random.integers(6 if n < LARGEST_COMPLEX else 3)]
    kind = spectra.KINDS[random.integers(len(spectra.KINDS))]
    unit = UNITS[random.integers(len(UNITS)) if sizes != "large" else -1]
    known, make_job = spectra.draw(random, kind, n, code in "DF"), draw_job(random, n, entry)
    job = make_job(checks.Case(random, known, known.a.astype(code)))
    options = tiny_tiles(random, n) if sizes == "tiles" else {}
    name = make_job.__name__.replace("_", " ") + ("" if code in "dD" else ", single")
    about = f"case {seed}: {name}, {kind}, n = {n}, type {code}, {entry}, {unit} {options or ''}"
    return Drawn(job, entry, unit, options, 1e-12 if code in "dD" else 1e-4, name, about)


def run_case(case: Drawn, switches: Switches, tally: Tally) -> None:
    job, entry, about = case.job, case.entry, case.about
    os.environ["QEIG_SIMD"] = case.unit
    theirs = lapacks_sizes(job, switches)
    tally.events[entry, "cases"] += 1
    try:
        found, event = answer(job, entry, switches, case.options)
    except (ValueError, np.linalg.LinAlgError) as error:
        print(f"{about}: refused{'' if theirs else ', as by LAPACK'}: {error}", flush=True)
        tally.events[entry, "refused" if theirs else "refused by both"] += 1
        return
    tally.events[entry, event] += 1
    if event not in ("", "passed on"):
        print(f"{about}: {event}", flush=True)
    if event.startswith("passed"):
        return
    errors, limit = job.errors(found), max(job.least_limit, case.delta)
    if not all(is_within(error, limit) for error in errors):
        print(f"{about}: wrong, by {[size_of(error) for error in errors]}", flush=True)
        tally.events[entry, "wrong"] += 1
    if theirs:
        tally.errors[case.name].append([*(size_of(error) for error in errors), *theirs])


def run_cases(sizes: str, seeds: range) -> tuple[Counter[tuple[str, str]], dict[str, Array]]:
    tally = Tally()
    with tempfile.NamedTemporaryFile("r") as log:
        switches = Switches(log)  # type: ignore[arg-type]
        for seed in seeds:
            run_case(draw_case(sizes, seed), switches, tally)
    return tally.events, {name: np.array(rows) for name, rows in tally.errors.items()}


def error_rows(parts: list[dict[str, Array]]) -> Iterator[list[object]]:
    for name in sorted(
        {name for part in parts for name in part}, key=lambda x: (x.endswith("single"), x)
    ):
        errors = np.concatenate([part[name] for part in parts if name in part])
        cells = (
            "" if np.isnan(each).all() else f"{np.nanmedian(each):.0e}, {np.nanmax(each):.0e}"
            for each in errors.T[[0, 2, 1, 3]]
        )
        yield [name, len(errors), *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sizes", choices=["small", "large", "tiles"], help="the last has tiny tiles"
    )
    parser.add_argument("count", type=int, help=f"{len(LARGE)} large ones meet each order once")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    given = parser.parse_args()
    warnings.simplefilter("ignore", qeig.AccuracyWarning)
    end = given.first + given.count
    middle = end if given.sizes == "large" else given.first + given.count // ON_WORKERS
    results = [run_cases(given.sizes, range(given.first, middle))]
    # A child that is forked from a process with workers runs each task on its calling thread, with
    # the same bits. For small cases that is several times faster.
    qeig.eigvalsh(np.eye(9) + 1, leaf=2)
    with multiprocessing.get_context("fork").Pool() as pool:
        chunks = [range(first, min(first + CHUNK, end)) for first in range(middle, end, CHUNK)]
        results += pool.map(partial(run_cases, given.sizes), chunks, chunksize=1)
    events = sum((counts for counts, _ in results), Counter[tuple[str, str]]())
    rows = (
        [entry, *(events[entry, event] for event in EVENTS)] for entry in dict.fromkeys(ENTRIES)
    )
    table("Counts", " | ".join(["Entry", *(event.capitalize() for event in EVENTS)]), rows)
    heading = "Job | Cases | Error | LAPACK's | Orthogonality | LAPACK's"
    table(
        "Frobenius norms: the median and the worst",
        heading,
        error_rows([part for _, part in results]),
    )
    raise SystemExit(
        any(count for (_, event), count in events.items() if event in ("refused", "wrong"))
    )


UNITS = units()
if __name__ == "__main__":
    main()

"""The other jobs beside their LAPACK routines."""

from measure import VERSUS, Bench, bound, table, versus

Case = tuple[list[object], str, list[object]]


def cases(bench: Bench) -> dict[str, Case]:
    """Our command, LAPACK's candidate jobs, and their arguments."""
    small, a = (bench.matrix("real", n) for n in (2000, 3000))
    b, general = bench.matrix("overlap", 3000), bench.matrix("general", 2000)
    graded, tall = bench.matrix("graded", 2000), bench.matrix("table", 20000)
    out, second = bench.scratch / "out.npy", bench.scratch / "second.npy"

    def by_index(path: object, first: int, count: int) -> Case:
        ours = ["eig", path, "--index", f"{first}:{first + count - 1}", "--vectors", out]
        return ours, "by_index", [path, first, count]

    return {
        "Values alone, n = 3000": (["eig", a], "values values_in_two_stages", [a]),
        "The middle tenth, n = 3000": by_index(a, 1350, 300),
        "The lowest 1%, n = 3000": by_index(a, 0, 30),
        "Projector at half filling, n = 3000": (
            ["projector", a, "--count", 1500, "--out", out],
            "projector",
            [a, 1500],
        ),
        "With an overlap, n = 3000": (
            ["eig", a, "--overlap", b, "--vectors", out],
            "pencil",
            [a, b],
        ),
        "SVD, n = 2000": (["svd", general, "--u", out, "--v", second], "svd", [general]),
        "Singular values alone, n = 2000": (["svd", general], "singular_values", [general]),
        "Graded SVD, n = 2000": (["svd", graded, "--u", out, "--v", second], "svd", [graded]),
        "Full SVD, 20000 × 50": (["svd", tall, "--full", "--u", out], "full_svd", [tall]),
        "expm, n = 2000, ‖TA‖ = 10": (["expm", small, "--time", 10, "--out", out], "expm", [small]),
    }


def jobs(bench: Bench) -> None:
    rows = (
        [name, *versus(*bench.race([bound(bench.qeig, *ours)], theirs, *words))]
        for name, (ours, theirs, words) in cases(bench).items()
    )
    table("Jobs on random real matrices", f"Job | {VERSUS}", rows)

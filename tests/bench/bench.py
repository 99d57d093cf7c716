#!/usr/bin/env python3
"""Measures steelc beside its yardsticks, and prints the tables of docs/performance.md."""

import argparse
import re
import shutil
import statistics
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import generated
from measure import Command, Cost, compare, run_once

HERE = Path(__file__).resolve().parent
SAMPLES = HERE.parent.parent / "samples"

# Each sample, with the lines and seconds of Raven 1.1 for its own version of the algorithm.
ALGORITHMS: dict[str, tuple[int, float] | None] = {
    "spin_lock": (57, 0.32),
    "ticket_lock": (134, 2.11),
    "clh_lock": (116, 0.65),
    "mcs_lock": (199, 1.28),
    "peterson": (499, 2.74),
    "reader_writer_lock": (123, 0.61),
    "reference_count": (194, 0.65),
    "barrier": (442, 9.53),
    "monotonic_counter": (84, 0.43),
    "bounded_counter": (50, 0.30),
    "treiber_stack": (119, 0.58),
    "michael_scott_queue": (143, 0.59),
    "lock_coupling_set": (387, 2.95),
    "quicksort": None,
}


class Bench(NamedTuple):
    steelc: Path
    start_z3: Path
    folder: Path

    def program(self, name: str, source: str) -> Path:
        path = self.folder / f"{name}.stl"
        path.write_text(source)
        return path

    def run(self, program: Path, monitor: str = "frame") -> Command:
        return [self.steelc, "run", "--stats", "--monitor", monitor, program]


def table(title: str, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in [headings, ["---"] * len(headings), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def verdict(ratio: float, target: float) -> str:
    return f"{ratio:.2f}" + ("" if ratio <= target else " (missed)")


def statistic(cost: Cost, name: str) -> int:
    found = re.search(rf"^{name}: (\d+)", cost.output, re.MULTILINE)
    if not found:
        raise SystemExit(f"--stats did not give `{name}`:\n{cost.output}")
    return int(found[1])


def code_lines(path: Path) -> int:
    lines = [line.strip() for line in path.read_text().splitlines()]
    return sum(bool(line) and not line.startswith("//") for line in lines)


def algorithms(bench: Bench) -> None:
    paths = [SAMPLES / f"{name}.stl" for name in ALGORITHMS]
    checks = [[bench.steelc, "check", "--stats", path] for path in paths]
    yardstick, *costs = compare([[bench.start_z3], *checks], 15, bench.folder)
    ratios = [cost.seconds / yardstick.seconds for cost in costs]
    rows: list[list[object]] = []
    for path, raven, cost, ratio in zip(paths, ALGORITHMS.values(), costs, ratios):
        theirs = [raven[0], f"{raven[1] * 1000:.0f}"] if raven else ["", ""]
        ours = [code_lines(path), f"{cost.seconds * 1000:.1f}", statistic(cost, "Z3 queries")]
        rows.append([f"`{path.stem}`", *ours, verdict(ratio, 3), *theirs])
    rows.append(["Median", "", "", "", verdict(statistics.median(ratios), 1.5), "", ""])
    headings = ["Sample", "Lines", "ms", "Z3 queries", "Ratio to starting Z3", "Raven's lines", "Raven's ms"]
    table(f"Starting Z3 for one query: {yardstick.seconds * 1000:.1f} ms.", headings, rows)


def scaling(bench: Bench) -> None:
    rows = []
    for title, shape in generated.CHECK_SHAPES.items():
        checks = [[bench.steelc, "check", bench.program(f"size{size}", shape(size))] for size in (200, 2000)]
        small, large = compare(checks, 5, bench.folder)
        times = [f"{cost.seconds * 1000:.0f}" for cost in (small, large)]
        ratios = [large.seconds / small.seconds, large.megabytes / small.megabytes]
        rows.append([title, *times, *(verdict(ratio, 15) for ratio in ratios)])
    headings = ["What grows", "ms at 200", "ms at 2,000", "Time ratio", "Memory ratio"]
    table("Checking at two sizes.", headings, rows)


def comparison(what: str, ours: float, theirs: float, unit: str, target: float) -> list[object]:
    return [what, f"{ours:.1f} {unit}", f"{theirs:.1f} {unit}", verdict(ours / theirs, target), target]


def marginal_nanoseconds(bench: Bench, program: Callable[[int], str], counts: tuple[int, int]) -> float:
    """What one more step costs: the difference between a longer and a shorter run, which set up alike."""
    runs = [bench.run(bench.program(f"count{count}", program(count))) for count in counts]
    short, long = compare(runs, 5, bench.folder)
    return (long.seconds - short.seconds) * 1e9 / (statistic(long, "steps") - statistic(short, "steps"))


def running(bench: Bench) -> None:
    calls = HERE / "calls.stl"
    in_lua: Command = ["lua5.4", HERE / "calls.lua"]
    lua, off, frame = compare([in_lua, bench.run(calls, "off"), bench.run(calls)], 7, HERE)
    sieve = HERE / "sieve.stl"
    sieve_off, sieve_frame = compare([bench.run(sieve, "off"), bench.run(sieve)], 3, HERE)
    rounds = (1_000_000, 9_000_000)
    few_cells = marginal_nanoseconds(bench, lambda count: generated.live_cells(1000, count), rounds)
    many_cells = marginal_nanoseconds(bench, lambda count: generated.live_cells(1_000_000, count), rounds)
    few_threads = marginal_nanoseconds(bench, lambda count: generated.threads(10, count), rounds)
    many_threads = marginal_nanoseconds(bench, lambda count: generated.threads(10_000, count), rounds)
    early = marginal_nanoseconds(bench, generated.messages, (1, 100_000))
    late = marginal_nanoseconds(bench, generated.messages, (500_000, 1_000_000))
    (churn,) = compare([bench.run(bench.program("churn", generated.churn(25_000_000)))], 1, bench.folder)
    steps = statistic(churn, "steps")
    rows = [
        comparison("`--monitor off` against Lua 5.4", off.seconds * 1000, lua.seconds * 1000, "ms", 2),
        comparison("The default monitor against `off`", frame.seconds * 1000, off.seconds * 1000, "ms", 5),
        comparison("The same on a sieve", sieve_frame.seconds * 1000, sieve_off.seconds * 1000, "ms", 5),
        comparison("A step with 1,000,000 cells against 1,000", many_cells, few_cells, "ns", 1.25),
        comparison("A step with 10,000 threads against 10", many_threads, few_threads, "ns", 1.25),
        comparison("A step of a channel's millionth messages against its first", late, early, "ns", 1.25),
        comparison(f"Memory for {steps:,} steps against the limit", churn.megabytes, 50, "MB", 1),
    ]
    table("Running.", ["Comparison", "Measured", "Yardstick", "Ratio", "Target"], rows)


def exploring(bench: Bench) -> None:
    shutil.copy(HERE / "locked_counter.pml", bench.folder)
    run_once(["spin", "-a", "locked_counter.pml"], bench.folder)
    run_once(["gcc", "-O2", "-DSAFETY", "-o", "pan", "pan.c"], bench.folder)
    spin, ours = compare([["./pan"], [bench.steelc, "explore", HERE / "locked_counter.stl"]], 5, bench.folder)
    if "errors: 0" not in spin.output or "too small" in spin.output or "complete" not in ours.output:
        raise SystemExit(f"a search was not complete:\n{spin.output}\n{ours.output}")
    rows = [
        comparison("Time", ours.seconds * 1000, spin.seconds * 1000, "ms", 1),
        comparison("Memory", ours.megabytes, spin.megabytes, "MB", 1),
    ]
    table("Exploring.", ["", "`explore`", "Spin", "Ratio", "Target"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (algorithms, scaling, running, exploring)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steelc", type=Path)
    parser.add_argument("start_z3", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with TemporaryDirectory() as folder:
        bench = Bench(options.steelc.resolve(), options.start_z3.resolve(), Path(folder))
        for name in options.parts or parts:
            parts[name](bench)


if __name__ == "__main__":
    main()

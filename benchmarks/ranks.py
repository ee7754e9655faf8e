"""What more MPI ranks give, on the first second of `flat-quench` in the closed dies.

    python benchmarks/ranks.py counts   # answers, iterations, messages and memory on 1 to 8 ranks
    python benchmarks/ranks.py speed    # two ranks against one, and ten times the unknowns

With `--case`, it is the first cycle of that case instead. The counts hold on any machine with
Linux. The times need two idle cores.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

SMALL, LARGE = 2.1, 4.55
"""`solver.refine` for about 100,000 and 1,000,000 unknowns."""
STREAM = """
import time
import numpy as np
from mpi4py import MPI
a, b, c = (np.ones(20_000_000) for _ in range(3))
MPI.COMM_WORLD.barrier()
started = time.perf_counter()
for _ in range(100):
    np.add(a, b, out=c)
print(48 / (time.perf_counter() - started))
"""


@dataclass(frozen=True)
class Run:
    by_rank: list[dict[str, float]]
    temperature: np.ndarray

    def __getitem__(self, name: str) -> float:
        """Of the rank that has most."""
        return max(figures[name] for figures in self.by_rank)

    def memory(self, name: str) -> tuple[float, float]:
        """MB beyond the libraries', in the first rank and in the largest of the others."""
        first, *others = (figures[name] - figures["idle"] for figures in self.by_rank)
        return first, max(others, default=np.nan)


def python(ranks: int, *arguments: object) -> bytes:
    """Each rank has one thread. Where ranks share a core, one that waits gives way."""
    environment = os.environ | {"OMP_NUM_THREADS": "1", "DIEQUENCH_THREADS": "1"}
    if ranks > len(os.sched_getaffinity(0)):
        environment["MPIR_CVAR_ENABLE_HEAVY_YIELD"] = "1"
    command = ["mpiexec", "-n", ranks, sys.executable, *arguments]
    return subprocess.check_output(list(map(str, command)), env=environment)


def measured(
    ranks: int, refine: float, press: str = "uniform", seconds: float = 1.0, case: str = ""
) -> Run:
    stages = [{"duration": f"{seconds} s", "force": "120 kN", "ramp": f"{0.3 * seconds} s"}]
    settings = {"solver.refine": refine, "press.model": press} | (
        {} if case else {"stages": stages}
    )
    meter = Path(__file__).with_name("rank_meter.py")
    with tempfile.TemporaryDirectory() as folder:
        python(ranks, meter, folder, case or "flat-quench", json.dumps(settings))
        by_rank = [json.loads(Path(folder, f"{rank}.json").read_text()) for rank in range(ranks)]
        return Run(by_rank, np.load(Path(folder, "temperature.npy")))


def counts(refine: float, press: str, all_ranks: list[int], case: str) -> None:
    reference = None
    for ranks in all_ranks:
        run = measured(ranks, refine, press, case=case)
        reference, steps = reference or run, run["steps"]
        row = {
            "ranks": ranks,
            "unknowns": run["unknowns"],
            "largest_difference_K": np.abs(run.temperature - reference.temperature).max(),
            "steps": steps,
            "iterations_per_step": run["iterations"] / steps,
            "mechanical_iterations_per_step": run["sweeps"] / steps,
            "factor_Gflop": run["factor_operations"] / 1e9,
            "collectives_per_step": run["collectives"] / steps,
            "messages_per_step": run["messages"] / steps,
            "MB_sent_per_step": run["bytes"] / steps / 1e6,
            "libraries_MB": run["idle"],
        }
        for name in ("resident", "peak"):
            row[f"first_{name}_MB"], row[f"other_{name}_MB"] = run.memory(name)
        print("  ".join(f"{name} {value:.6g}" for name, value in row.items()), flush=True)


def speed(sizes: list[float], presses: list[str], case: str) -> None:
    print("press         unknowns ranks  set-up, s  s per step  kB per unknown, in the first rank")
    for press in presses:
        runs = []
        for refine, ranks in (*((size, 1) for size in sizes), (sizes[-1], 2)):
            runs.append(run := measured(ranks, refine, press, case=case))
            print(
                f"{press:12}{run['unknowns']:10,}{ranks:6}{run['set_up']:11.1f}"
                f"{run['seconds'] / run['steps']:12.3f}{1e3 * run['peak'] / run['unknowns']:8.2f}",
                flush=True,
            )
        small, large, shared = (runs[k]["seconds"] / runs[k]["steps"] for k in (0, -2, -1))
        growth = f"A step grows {large / small:.1f} times. " if sizes[1:] else ""
        print(f"{growth}Two ranks step {large / shared:.2f} times as fast.")
    one, two = (sum(map(float, python(ranks, "-c", STREAM).split())) for ranks in (1, 2))
    print(f"Two ranks get {two / one:.2f} times the memory bandwidth of one.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=("counts", "speed"))
    parser.add_argument("--refine", type=float, nargs="+", default=[SMALL, LARGE])
    parser.add_argument("--press", nargs="+", default=["uniform", "viscoplastic"])
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2, 4, 8], help="for counts")
    parser.add_argument("--case", default="", help="a case file")
    options = parser.parse_args()
    if options.what == "speed":
        speed(options.refine, options.press, options.case)
    else:
        for press in options.press:
            print(press)
            counts(options.refine[-1], press, options.ranks, options.case)

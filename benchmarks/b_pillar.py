"""The whole B-pillar with its mechanics: from the STEP file to the steady state and the report.

    mpiexec -n 2 python benchmarks/b_pillar.py [--length 1200] [--refine 0.8] [--press uniform]

It is one run, with no mesh in the cache, and the times are those of its parts. One stroke is that
run without the cycles after the first. Without `mpiexec` it runs on threads. CPU time and the peaks
of the parts are the first rank's, and the last line has the sum of all ranks' peaks.
"""

import argparse
import logging
import os
import resource
import runpy
import sys
import tempfile
import time
from pathlib import Path

from coupling.api.parallel import shared_model, world
from coupling.api.running import run_into
from coupling.case.case import CaseFile
from coupling.fem.ranks import Ranks

SCRIPT = Path(__file__).parents[1] / "meshes" / "b_pillar.py"


class Parts:
    """Takes a run's progress, and prints each part of the run as it ends."""

    def __init__(self, first: str) -> None:
        self.seconds: dict[str, float] = {}
        self._what, self._since, self._steps = first, _clocks(), 0
        print("  wall s   CPU s  peak GB  steps")

    def __call__(self, what: str, done: float | None = None, detail: str = "", /) -> None:
        if what != self._what:
            now = _clocks()
            wall, cpu = (end - start for start, end in zip(self._since, now, strict=True))
            self.seconds[self._what] = self.seconds.get(self._what, 0) + wall
            steps = self._steps or ""
            print(f"{wall:8.1f}{cpu:8.1f}{_peak():9.2f}{steps:7}  {self._what}", flush=True)
            self._what, self._since, self._steps = what, now, 0
        self._steps += bool(detail)


def _clocks() -> tuple[float, float]:
    return time.perf_counter(), sum(os.times()[:4])


def _peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--length", type=float, default=1200.0, help="mm")
    parser.add_argument("--refine", type=float, default=0.8)
    parser.add_argument("--press", default="viscoplastic")
    parser.add_argument("--one-stroke", action="store_true", help="and not the steady state")
    parser.add_argument("--out", type=Path, help="keeps the results")
    options = parser.parse_args()
    settings = {"solver.refine": options.refine, "press.model": options.press}
    settings["cycles"] = {"count": 1} if options.one_stroke else {"until": "1 K"}
    ranks = Ranks(world())
    if not ranks.leads:
        sys.stdout = Path(os.devnull).open("w")  # noqa: SIM115
    logging.basicConfig(stream=sys.stdout, format=f"{'':34}%(message)s")
    logging.getLogger("coupling.solver.steady_state").setLevel(logging.INFO)
    with tempfile.TemporaryDirectory() as own:
        folder = Path(ranks.first(lambda: own))
        os.environ["DIEQUENCH_CACHE"], out = str(folder), options.out or folder / "out"
        path = ranks.first(lambda: runpy.run_path(str(SCRIPT))["write"](folder, options.length))
        parts = Parts("from CAD to the checked case")
        file = CaseFile.read(path, settings)
        outcome = run_into(out, file, shared_model(ranks.comm, file.model), parts)
        parts("")
        page = ranks.first(lambda: (out / "report.html").stat().st_size)
    peak = float(ranks.sums(_peak()))
    whole = sum(parts.seconds.values())
    later = sum(parts.seconds[f"cycle {n + 1}"] for n in range(1, len(outcome.cycles)))
    print(
        f"{len(outcome.model.mesh.points):,} unknowns in {whole / 60:.1f} min, {peak:.1f} GB, "
        f"{whole / (whole - later):.1f} times one stroke; the report has {page / 1e6:.1f} MB"
    )
    print("The cycles' rates are", ", ".join(f"{c.slowest_rate:.1f}" for c in outcome.cycles))


if __name__ == "__main__":
    main()

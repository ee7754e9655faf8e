"""One rank of a run for ranks.py, with its time, memory, iterations and messages counted.

python rank_meter.py FOLDER CASE SETTINGS_AS_JSON
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc

from coupling.api.parallel import shared_model
from coupling.case.case import CaseFile
from coupling.fem.heat.conjugate_gradients import ConjugateGradients
from coupling.fem.mechanics.cholesky import Cholesky
from coupling.solver.cycle import Cycle
from coupling.solver.simulation import Simulation

COLLECTIVES = "allreduce", "Allreduce", "allgather", "bcast", "gather", "Ibarrier"
MESSAGES = "send", "recv", "Send", "Recv"
counts = dict.fromkeys(("collectives", "ends_of_messages", "solves", "sweeps"), 0)


def megabytes(what: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(what)) * 1024 / 1e6


def counted(method: Callable[..., Any], name: str) -> Callable[..., Any]:
    def call(*arguments: Any, **options: Any) -> Any:
        counts[name] += 1
        return method(*arguments, **options)

    return call


def counting_world() -> MPI.Intracomm:
    methods = {name: counted(getattr(MPI.Intracomm, name), "collectives") for name in COLLECTIVES}
    methods |= {n: counted(getattr(MPI.Intracomm, n), "ends_of_messages") for n in MESSAGES}
    # petsc4py knows a communicator by its module.
    kind = type("Intracomm", (MPI.Intracomm,), methods | {"__module__": "mpi4py.MPI"})
    return kind(MPI.COMM_WORLD)


def main(folder: Path, case: str, settings: str) -> None:
    PETSc.Log.begin()
    ConjugateGradients.solve = counted(ConjugateGradients.solve, "solves")
    Cholesky.forwards = counted(Cholesky.forwards, "sweeps")
    comm, resident, stepping = counting_world(), [], PETSc.Log.Event("stepping")
    file, idle = CaseFile.read(case, json.loads(settings)), megabytes("VmRSS")
    began = time.perf_counter()
    simulation = Simulation(shared_model(comm, file.model), comm)
    cycle = Cycle(simulation, simulation.initial)
    comm.barrier()

    counts.update(dict.fromkeys(counts, 0))
    ready = time.perf_counter()
    stepping.begin()
    outcome = cycle.run([lambda _: resident.append(megabytes("VmRSS"))])
    stepping.end()
    if outcome.failure:
        sys.exit(outcome.failure)
    structure = getattr(simulation.press, "structure", None)
    figures = counts | {
        "set_up": ready - began,
        "seconds": time.perf_counter() - ready,
        "unknowns": simulation.space.layout.total,
        "steps": outcome.steps,
        "iterations": simulation.equation.jacobian.solver.iterations,
        # PETSc counts half of a message for the rank that sends it, and half for the other.
        "messages": stepping.getPerfInfo()["numMessages"] + counts["ends_of_messages"] / 2,
        "factor_operations": structure.stiffness.factor.operations if structure else 0,
        "bytes": stepping.getPerfInfo()["messageLength"],
        "idle": idle,
        "resident": max(resident),
        "peak": megabytes("VmHWM"),
    }
    (folder / f"{comm.rank}.json").write_text(json.dumps(figures))
    temperature = simulation.space.whole(outcome.end)
    if comm.rank == 0:
        np.save(folder / "temperature.npy", temperature)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])

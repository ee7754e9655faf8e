"""The presses that solve the mechanics, on three ranks against one."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import cases
import meshes
import numpy as np
import presses
import pytest

from coupling.case.case import CaseFile


def solved(path, comm):
    """It is whole on the first rank."""
    from coupling.api.parallel import shared_model
    from coupling.solver.simulation import Simulation

    simulation, ends = Simulation(shared_model(comm, CaseFile.read(path).model), comm), []
    outcome = simulation.cycle(simulation.initial, [lambda advance: ends.append(advance.end)])
    if outcome.failure:
        return {"failure": outcome.failure}
    shape = simulation.press.cold_shape(outcome.final, outcome.end)
    return {
        "failure": None,
        "pressure": simulation.points.gathered(ends[-1].pressure),
        "gap": simulation.points.gathered(ends[-1].gap),
        "force": outcome.history.force[-1],
        "temperature": simulation.space.whole(outcome.end),
        "deviation": shape and shape.deviation,
        "warnings": outcome.warnings,
        "unknowns": comm.gather(simulation.press.structure.size),
    }


def bundled(name, settings):
    return CaseFile.read(name, settings).document


def hat_under_a_pressure():
    stages = [{"duration": "0.4 s", "pressure": "5 MPa", "ramp": "0.1 s"}]
    settings = {"solver.refine": 0.5, "stages": stages, "contacts.dry": presses.TABLE}
    return bundled("hat-section", settings)


def steel_under_a_stroke_and_then_a_force():
    stages = [
        {"name": "close", "duration": "0.2 s", "stroke": "60 um", "ramp": "0.2 s"},
        {"name": "hold", "duration": "3 s", "force": "200 kN", "ramp": "0.1 s"},
    ]
    blank = {"material": "22MnB5", "temperature": "900 degC"}
    settings = {"solver.refine": 0.3, "stages": stages, "contacts.dry": presses.TABLE}
    return bundled("hat-section", settings | {"bodies.blank": blank})


def solid_die():
    stages = [{"duration": "0.2 s", "force": "120 kN", "ramp": "0.1 s"}]
    settings = {"solver.refine": 0.6, "stages": stages, "press.model": "viscoplastic"}
    return bundled("flat-quench", settings)


def holder_and_insert(press):
    case = presses.tool()
    case["press"]["model"] = press
    return case


def hard_contact_of_two_solids():
    lower = [(0, -10), (20, -10), (20, 0), (0, 0)]
    upper = [(4, 0), (12, 0), (12, 9), (4, 9)]
    path = meshes.polygons("solids.msh", lower=lower, upper=upper)
    geometry = {"kind": "file", "path": path, "unit": "mm", "axisymmetric": True}
    case = presses.between_dies(geometry, {"force": "5 kN", "duration": "0.1 s"})
    del case["bodies"]["blank"], case["quench"]
    case["interfaces"] = {"seat": {"bodies": ["upper", "lower"], "contact": "dry"}}
    case["press"]["model"] = "elastic"
    return case


def more_ranks_than_contact_nodes():
    return presses.flat({"pressure": "8 MPa", "duration": "0.3 s"})


def crushed_sheet():
    return presses.flat({"duration": "0.3 s", "stroke": "1.9 mm", "ramp": "0.2 s"})


def test_three_ranks_give_what_one_does():
    from mpi4py import MPI

    documents = {
        "hat": hat_under_a_pressure(),
        "steel": steel_under_a_stroke_and_then_a_force(),
        "solid": solid_die(),
        "holder": holder_and_insert("viscoplastic"),
        "elastic": holder_and_insert("elastic"),
        "hard": hard_contact_of_two_solids(),
        "stack": more_ranks_than_contact_nodes(),
        "crushed": crushed_sheet(),
    }
    paths = [cases.save(document, f"{name}.toml") for name, document in documents.items()]
    command = ["mpiexec", "-n", "3", sys.executable, "-m", "mpi4py", __file__, *paths]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run(command, env=environment, timeout=400, check=True)
    for name, path in zip(documents, paths, strict=True):
        one, three = solved(path, MPI.COMM_SELF), pickle.loads(Path(f"{path}.pickle").read_bytes())
        if name == "crushed":
            assert all("crushes the sheet" in each["failure"] for each in (one, three))
            continue
        assert (one["failure"], three["failure"], three["warnings"]) == (
            None,
            None,
            one["warnings"],
        )
        assert three["temperature"] == pytest.approx(one["temperature"], abs=0.5), name
        assert three["force"] == pytest.approx(one["force"], abs=5e-3 * one["force"].max()), name
        for field, least in (("pressure", 1e5), ("gap", 20e-6)):
            ours, theirs = np.concatenate(three[field]), np.concatenate(one[field])
            assert ours == pytest.approx(theirs, abs=0.02 * (theirs.max() + least)), name
        if one["deviation"] is not None:
            allowed = 0.02 * np.abs(one["deviation"]).max()
            assert three["deviation"] == pytest.approx(one["deviation"], abs=allowed), name
        if name in ("hat", "solid"):
            assert max(three["unknowns"]) < 0.55 * one["unknowns"][0]


if __name__ == "__main__":
    from mpi4py import MPI

    for path in sys.argv[1:]:
        found = solved(path, MPI.COMM_WORLD)
        if not MPI.COMM_WORLD.rank:
            Path(f"{path}.pickle").write_bytes(pickle.dumps(found))

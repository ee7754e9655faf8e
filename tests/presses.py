"""Small cases for the presses, and ways to look at their contact."""

import cases
import meshes
import numpy as np

import coupling

TABLE = {
    "law": "table",
    "pressure": ["0 MPa", "2 MPa", "10 MPa", "200 MPa"],
    "conductance": ["0.9 kW/m2K", "1.8 kW/m2K", "3 kW/m2K", "5 kW/m2K"],
}


def model_of(document, settings=None):
    return coupling.load_case(document, settings)._file.model()


def cycle(model, observers=()):
    """One cycle, with none of the gate's further runs."""
    from coupling.solver.simulation import Simulation

    simulation = Simulation(model)
    outcome = simulation.cycle(simulation.initial, observers)
    assert outcome.failure is None
    return outcome


def slowest_rate(model):
    return cycle(model).blank.assessment.slowest_rate


def last_contact(model):
    """Each interface's points in mm, with its pressure and its gap at the end."""
    readings = []
    cycle(model, [lambda advance: readings.append(advance.end)])
    ends = np.cumsum([len(interface.overlap.weight) for interface in model.interfaces])[:-1]
    pressures, gaps = (
        np.split(values, ends) for values in (readings[-1].pressure, readings[-1].gap)
    )
    return {
        interface.name: (interface.overlap.position * 1e3, pressure, gap)
        for interface, pressure, gap in zip(model.interfaces, pressures, gaps, strict=True)
    }


def box(left, right, bottom, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def between_dies(geometry, stage, *others, **changes):
    """A blank between `lower` and `upper`, and against each of `others`."""
    tools = ("lower", "upper", *others)
    return {
        "geometry": geometry,
        "bodies": {
            "blank": {"material": "AA7075", "temperature": "480 degC"},
            **{tool: {"material": "H13", "temperature": "25 degC"} for tool in tools},
        },
        "contacts": {"dry": dict(TABLE)},
        "interfaces": {tool: {"bodies": ["blank", tool], "contact": "dry"} for tool in tools},
        "press": {"model": "viscoplastic", "moving": "upper.top", "fixed": "lower.bottom"},
        "stages": [{"duration": "1.5 s", **stage}],
        "quench": {"body": "blank"},
    } | changes


def flat(stage):
    geometry = {"kind": "stack", "layers": cases.layers(lower=20, blank=2, upper=20)}
    return between_dies(geometry, stage)


def hat(settings=None):
    """The bundled hat section, on a coarse mesh, through its critical range."""
    quick = {"solver.refine": 0.5, "stages[0].duration": "2 s", "contacts.dry": TABLE}
    return model_of("hat-section", quick | (settings or {}))


def tool():
    """A blank 30 mm wide on a punch and a holder, under a die with an insert. It is 1 m deep."""
    die = [(0, 2), (5, 2), (5, 7), (12, 7), (12, 2), (30, 2), (30, 16), (0, 16)]
    path = meshes.polygons(
        "tool.msh",
        blank=box(0, 30, 0, 2),
        lower=box(0, 19, -12, 0),
        holder=box(22, 30, -12, 0),
        upper=die,
        insert=box(5, 12, 2, 7),
    )
    geometry = {"kind": "file", "path": path, "unit": "mm", "depth": "1 m"}
    case = between_dies(
        geometry, {"force": "300 kN", "ramp": "0.1 s", "duration": "0.3 s"}, "holder", "insert"
    )
    case["interfaces"]["seat"] = {"bodies": ["upper", "insert"], "contact": "dry", "bonded": True}
    case["press"]["cushions"] = {"holder": {"surface": "holder.bottom", "force": "40 kN"}}
    return case

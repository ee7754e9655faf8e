"""The viscoplastic press against exact solutions, and what a die engineer expects of it."""

import json
from dataclasses import replace
from pathlib import Path

import cases
import meshes
import numpy as np
import presses
import pytest

import coupling
from coupling.api.checkpoints import Checkpoints
from coupling.materials.library import MATERIALS
from coupling.metallurgy.criteria import CRITERIA


def test_a_compressed_strip_has_the_friction_hill():
    """The slab solution in plane strain: p = 2k exp(2μ (L − |x|) / t)."""
    rigid = {"youngs_modulus": "1e5 GPa", "poissons_ratio": 0.3, "expansion": "0 1/K"}
    levels = {"blank": (0, 2), "lower": (-5, 0), "upper": (2, 7)}
    outline = {body: presses.box(0, 40, *level) for body, level in levels.items()}
    geometry = {"kind": "file", "path": meshes.polygons("strip.msh", **outline), "unit": "mm"}
    case = presses.between_dies(geometry | {"depth": "1 m"}, {"stroke": "40 um", "ramp": "1.5 s"})
    case["materials"] = {
        "AA7075": cases.material(
            *cases.SHEET, **rigid | {"youngs_modulus": "70 GPa", "yield_strength": "20 MPa"}
        ),
        "H13": cases.material(*cases.BLOCK, **rigid),
    }
    case["contacts"]["dry"] = cases.constant(0) | {"friction": 0.05, "stiffness": "1e15 Pa/m"}
    case["quench"] |= {"critical_rate": "100 K/s", "range": ["400 degC", "290 degC"]}
    points, pressure, _ = presses.last_contact(presses.model_of(case))["upper"]
    x = np.abs(points[:, 0] - 20)
    sliding = x > 2
    exact = 2 * 20e6 / np.sqrt(3) * np.exp(2 * 0.05 * (20 - x) / 2)
    assert pressure[sliding] == pytest.approx(exact[sliding], rel=0.05)


def ring_on_a_core(yield_strength):
    outline = {
        "lower": [(0, 0), (60, 0), (60, 12), (0, 12)],
        "blank": [(60, 1), (61, 1), (61, 11), (60, 11)],
    }
    outline["upper"] = [(0, 12), (30, 12), (30, 18), (0, 18)]
    geometry = {
        "kind": "file",
        "path": meshes.polygons("ring.msh", **outline),
        "unit": "mm",
        "axisymmetric": True,
    }
    case = presses.between_dies(geometry, {"force": "1 N", "duration": "6 s"})
    case["interfaces"]["upper"]["bodies"] = ["lower", "upper"]
    mechanical = {"youngs_modulus": "70 GPa", "poissons_ratio": 0.3, "expansion": "23e-6 1/K"}
    case["materials"] = {
        "AA7075": cases.material(*cases.SHEET, **mechanical, yield_strength=yield_strength)
    }
    case["contacts"]["dry"] = cases.constant(150) | {"friction": 0, "stiffness": "1e12 Pa/m"}
    case["quench"] |= {"critical_rate": "100 K/s", "range": ["400 degC", "290 degC"]}
    return case


def test_a_ring_that_shrinks_onto_a_core_presses_with_its_hoop_yield_stress():
    """p = σ ln(b/a), for a ring that is free along its axis, and thin enough that the pressure
    adds little to its equivalent stress."""
    _, pressure, _ = presses.last_contact(presses.model_of(ring_on_a_core("50 MPa")))["lower"]
    assert np.median(pressure) == pytest.approx(50e6 * np.log(61 / 60), rel=0.02)


def test_what_a_ring_shrinks_in_the_transfer_does_not_tighten_it_on_its_core():
    """It is formed to fit as the die closes. From there on p = E α ΔT ln(b/a), on a rigid core."""
    case = ring_on_a_core("5 GPa")
    rigid = {"youngs_modulus": "1e4 GPa", "poissons_ratio": 0.3, "expansion": "0 1/K"}
    case["materials"]["H13"] = cases.material(*cases.BLOCK, **rigid)
    case["contacts"]["dry"]["stiffness"] = "1e14 Pa/m"
    case["stages"].insert(0, {"name": "transfer", "duration": "10 s", "closed": []})
    model = presses.model_of(
        case, {"ambient": {"temperature": "25 degC", "convection": "30 W/m2K"}}
    )
    history = presses.cycle(model).history
    of_ring = history.mean[:, model.blanks[0]]
    at_closing = np.interp(10, history.time, of_ring)
    assert of_ring[0] - at_closing > 50
    exact = 70e9 * 23e-6 * (at_closing - of_ring[-1]) * np.log(61 / 60)
    assert history.pressure[-1, 0] == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("press", ["viscoplastic", "elastic", "uniform"])
def test_a_drawn_gap_is_travelled_before_any_load_is_carried(press):
    shut, drawn_open = (presses.flat({"pressure": "8 MPa"}) for _ in range(2))
    drawn_open["interfaces"]["upper"]["clearance"] = "0.05 mm"
    models = [presses.model_of(case, {"press.model": press}) for case in (shut, drawn_open)]
    for _, pressure, gap in presses.last_contact(models[1]).values():
        assert (pressure, gap) == (pytest.approx(8e6, rel=5e-3), 0)
    assert presses.slowest_rate(models[1]) == pytest.approx(
        presses.slowest_rate(models[0]), rel=2e-3
    )


def test_a_wall_that_is_too_tight_is_ironed_and_the_die_still_closes():
    model = presses.hat(
        {
            "geometry.wall_angle": "4 deg",
            "stages[0].duration": "0.25 s",
            "contacts.dry.stiffness": "1e13 Pa/m",
        }
    )
    lower, upper = model.interfaces
    wall = np.abs(upper.overlap.normal[:, 0]) > 0.99
    contact = presses.last_contact(
        replace(model, interfaces=(lower, replace(upper, clearance=-50e-6 * wall)))
    )
    points, pressure, gap = contact["upper"]
    web = np.abs(points[:, 0]) < 10
    # An elastic sheet would carry over 400 MPa there, and hold the die open.
    assert 20e6 < np.median(pressure[wall]) < 150e6
    assert not gap[web].any()
    assert pressure[web].min() > 2e6


def test_a_tenth_of_the_force_cools_the_wall_more_slowly_than_rigid_dies_say():
    light = {"stages[0].force": "60 kN"}
    solved = presses.slowest_rate(presses.hat(light))
    assert solved < presses.slowest_rate(presses.hat())
    assert solved < presses.slowest_rate(presses.hat(light | {"press.model": "uniform"}))


def test_the_history_has_the_force_on_each_side_with_its_friction():
    history = presses.cycle(presses.hat({"stages[0].duration": "1 s"})).history
    load = 600e3 * np.minimum(history.time / 0.2, 1)
    for side in history.force.T:
        assert side == pytest.approx(load, abs=3e3)


def test_it_is_the_default_on_a_shaped_die_only_and_finds_the_backs():
    assert presses.model_of("flat-quench").press.model == "uniform"
    named, bare = presses.hat(), presses.hat({"press": {}})
    assert named.press.model == bare.press.model == "viscoplastic"
    assert np.array_equal(bare.press.moving, named.press.moving)
    assert np.array_equal(bare.press.fixed, named.press.fixed)


def test_without_the_data_the_default_is_uniform_and_says_why():
    model = presses.hat({"materials.H13": cases.material(*cases.BLOCK)})
    assert model.press.model == "uniform"
    assert any("youngs_modulus of H13" in warning for warning in model.warnings)


@pytest.mark.parametrize("alloy", CRITERIA)
def test_every_built_in_blank_flows_and_softens_as_it_warms(alloy):
    material = MATERIALS[alloy]
    kelvin = np.linspace(300, material.flow_stress.valid[1], 50)
    stress = np.minimum(material.flow_stress(kelvin, 1e-2), material.flow_limit(kelvin))
    assert (np.diff(stress) <= 0).all()
    assert 5e6 < stress[-1] < stress[0] / 3


def test_a_run_that_is_resumed_keeps_its_plastic_strain_and_its_friction(monkeypatch):
    settings = {"solver.refine": 0.5, "stages[0].duration": "2 s"}
    whole = cases.bundled("hat-section", settings)

    def interrupt(step):
        if step.time > 0.7:
            raise KeyboardInterrupt

    monkeypatch.setattr(Checkpoints, "due", lambda self: True)
    with pytest.raises(KeyboardInterrupt):
        coupling.run(coupling.load_case("hat-section", settings), out="out", on_step=interrupt)
    assert list(Path("out").glob("checkpoint-*"))
    coupling.run(coupling.load_case("hat-section", settings), out="out", resume=True)
    resumed = json.loads(Path("out/summary.json").read_text())["quench"]
    assert resumed["slowest_rate_K_per_s"] == pytest.approx(cases.rate(whole), rel=1e-6)


def test_a_blank_that_starts_unevenly_hot_starts_free_of_stress():
    model = presses.hat(
        {"stages[0].duration": "1 ms", "stages[0].ramp": "0 s", "contacts.dry": cases.constant(0)}
    )
    even = np.array([body.temperature for body in model.bodies])[model.mesh.node_body]
    in_blank = np.isin(model.mesh.node_body, model.blanks)
    cooler = replace(
        model,
        start=even - in_blank * 20 * np.abs(model.mesh.points[:, 0]) / 0.05,
        press=replace(model.press, model="elastic"),
    )
    plain = replace(cooler, start=None)
    pressure, expected = (presses.last_contact(m)["upper"][1] for m in (cooler, plain))
    assert pressure == pytest.approx(expected, abs=0.02 * expected.max())


def test_a_slip_around_a_radius_misses_half_its_square_over_that_radius():
    from coupling.press.bodies import bodies_of
    from coupling.press.contact_nodes import ContactNodes, missed_gap

    model = presses.hat({"solver.refine": 1})
    nodes = ContactNodes(model.interfaces[0], bodies_of(model, compliant=True))
    missed = missed_gap(nodes.position, nodes.frame, np.full((len(nodes.area), 1), 0.5e-3))
    assert missed.max() == pytest.approx(0.5e-3**2 / (2 * 6e-3), rel=0.05)
    assert missed[np.abs(nodes.position[:, 0]) < 0.01] == pytest.approx(0, abs=1e-12)


def test_dies_that_close_as_they_last_did_take_fewer_iterations_to_the_same_contact(caplog):
    from coupling.solver.simulation import Simulation

    simulation = Simulation(presses.hat({"stages[0].duration": "0.5 s"}))
    first = simulation.cycle(simulation.initial)
    is_blank = np.isin(simulation.space.body, simulation.model.blanks)
    warm = np.where(is_blank, simulation.initial, first.end)
    carried, iterations, ends = None, [], []
    for _ in range(2):
        caplog.clear()
        with caplog.at_level("INFO", "coupling.press.increment"):
            outcome = simulation.cycle(warm, carried=carried)
        iterations.append(caplog.records[0].args[0])
        carried = outcome.final.carried()
        ends.append(outcome.end)
    assert iterations[1] < iterations[0] / 2
    astray = {name: value + 1e3 for name, value in carried.items()}
    for end in ends[1], simulation.cycle(warm, carried=astray).end:
        assert end == pytest.approx(ends[0], abs=simulation.model.tolerance)

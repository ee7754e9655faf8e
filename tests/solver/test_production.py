import json
from pathlib import Path

import cases
import exact
import numpy as np
import pytest
from cases import BLOCK, SHEET

from coupling.materials.water import pipe_flow

WATER = {"fluid": "water", "temperature": "20 degC", "flow": "10 l/min"}


def line(block=20, cooling=2000, **cycles):
    case = cases.sheet_on_block(
        3000, block=block, cycles=cycles, quench={"body": "sheet", "critical_rate": "90 K/s"}
    )
    case["stages"] = [{"duration": "8 s"}, {"duration": "4 s", "closed": []}]
    case["boundaries"] = [
        {
            "surface": "block.bottom",
            "convection": f"{cooling} {cases.H}",
            "fluid_temperature": "20 C",
        }
    ]
    return case | {
        "probes": {"die": {"body": "block", "at": [f"{block - 1} mm"]}},
        "output": {"interval": "1 s"},
    }


def test_ten_cycles_follow_an_independent_calculation_and_the_worst_decides():
    result, state, die = cases.run(line(count=10)), np.repeat([20.0, 480], 80), []
    for _ in range(10):
        state[80:] = 480
        x, rows = exact.column(
            [(BLOCK, 0.02, 0), (SHEET, 0.002, 0)],
            lambda t: 3000 * (t < 8),
            np.arange(1.0, 13),
            state,
            (2000, 20),
        )
        state, die = rows[-1], die + [np.interp(0.019, x, row) for row in rows]
    assert result.history["time [s]"] == pytest.approx(np.arange(121))
    assert result.history["die [degC]"][1:] == pytest.approx(die, abs=1)
    cycles = result.summary["cycles"]
    assert (cycles[0]["verdict"], result.verdict) == ("pass", "fail")
    assert cases.rate(result) == cycles[-1]["slowest_rate_K_per_s"]


def test_the_short_cut_finds_the_steady_state_in_under_a_third_of_the_cycles():
    plain = cases.run(line(40, count=500, until="0.02 K")).summary["cycles"]
    quick = cases.run(line(40, until="0.3 K")).summary["cycles"]
    steady = plain[-1]["die_peak_degC"]
    needed = sum(cycle["die_peak_degC"] < steady - 0.5 for cycle in plain)
    assert needed >= 30
    assert len(quick) <= needed / 3
    assert quick[-1]["die_peak_degC"] == pytest.approx(steady, abs=0.5)


def test_a_rough_cycle_is_never_judged_and_one_that_fails_is_run_again():
    from dataclasses import replace

    import presses

    from coupling.solver.cycle import Cycle
    from coupling.solver.production import Production
    from coupling.solver.simulation import Simulation

    simulation, asked = Simulation(presses.model_of(line(40, until="0.3 K"))), []

    def run_cycle(index, start, carried, rough):
        asked.append((index, rough))
        outcome = Cycle(simulation, start, carried, tolerance=rough).run()
        return replace(outcome, failure="too rough") if rough else outcome

    outcome = Production(simulation).run(run_cycle)
    assert asked[:3] == [(0, None), (1, 4.0), (1, None)]
    assert outcome.failure is None
    assert asked[-1] == (outcome.cycle - 1, None)


@pytest.mark.parametrize(
    ("share", "depth", "stops"),
    [(0.4, 0, True), (4, 0, True), (0.98, 0, False), (0.4, 0.04, False)],
    ids=["clear pass", "clear fail", "close call", "the whole die moves"],
)
def test_a_wandering_spot_ends_the_search_only_if_it_cannot_matter(share, depth, stops):
    from dataclasses import replace

    import presses

    from coupling.solver.cycle import Cycle
    from coupling.solver.production import Production
    from coupling.solver.simulation import Simulation

    case = line(40, until="1 K")
    case["press"] = {"model": "elastic", "moving": "sheet.top", "fixed": "block.bottom"}
    for material in case["materials"].values():
        material |= {"youngs_modulus": "200 GPa", "expansion": "1e-5 1/K"}
    case["stages"][0]["pressure"] = "5 MPa"
    steady = Production(Simulation(presses.model_of(case))).run().blank.assessment.slowest_rate
    case["quench"]["critical_rate"] = f"{share * steady} K/s"
    simulation = Simulation(presses.model_of(case))
    below_face = 0.04 - simulation.space.local(lambda: simulation.model.mesh.points[:, 0])
    spot = (simulation.space.body == 0) & (below_face < depth + 1e-9)

    def run_cycle(index, start, carried, rough):
        outcome = Cycle(simulation, start, carried, tolerance=rough).run()
        kelvin = (-1) ** index * (3 + np.sin(index**2)) if index < 10 else 0
        return replace(outcome, end=outcome.end + kelvin * spot)

    outcome = Production(simulation).run(run_cycle)
    warned = any('"block" at 40 mm' in warning for warning in outcome.warnings)
    assert (len(outcome.cycles) <= 10, warned) == (stops, stops)
    if stops:
        error = outcome.share_lost(outcome.warming_to_come)
        assert outcome.blank.assessment.slowest_rate == pytest.approx(steady, rel=error)


@pytest.mark.parametrize(
    ("litres", "nusselt", "friction"), [(0.01, 3.66, 64 / 21.15), (20, 284, 0.0217)]
)
def test_pipe_flow_in_both_regimes(litres, nusselt, friction):
    """Graetz's limit and Poiseuille; Petukhov's correlation and Moody's chart."""
    flow, speed = pipe_flow(293.15, 1e5, litres / 6e4, 0.01, 100), litres / 6e4 / 7.854e-5
    assert flow.convection * 0.01 / 0.598 == pytest.approx(nusselt, rel=0.03)
    assert flow.pressure_drop == pytest.approx(friction * 1e4 * 998 * speed**2 / 2, rel=0.02)


@pytest.mark.parametrize(
    "plan", [{"depth": "0.4 m"}, {"size": ["30 mm", "400 mm"]}], ids=["strip", "block"]
)
def test_the_water_carries_off_what_goes_in_and_warns_near_boiling(plan):
    case = cases.sheet_on_block(duration=900, solver={"refine": 0.6})
    case["geometry"] |= plan
    case["geometry"]["layers"][0]["channels"] = {
        "diameter": "8 mm",
        "depth": "10 mm",
        "pitch": "30 mm",
    }
    case["bodies"]["sheet"]["temperature"] = "20 degC"
    case["boundaries"] = [
        {"surface": "sheet.top", "heat_flux": "200 kW/m2"},
        {"surface": "block.channels", "coolant": WATER | {"flow": "1.5 l/min"}},
    ]
    result = cases.run(case)
    (channel,) = result.summary["channels"]
    assert channel["diameter_m"] == pytest.approx(0.008, rel=0.03)
    assert channel["outlet_peak_degC"] - 20 == pytest.approx(
        2e5 * 0.012 / (998.2 * 4184 * 1.5 / 6e4), rel=0.01
    )
    assert result.summary["energy_error"] < 1e-6
    assert any("boils" in warning for warning in result.warnings)


def test_martensite_gives_off_its_latent_heat():
    case = cases.sheet_on_block(duration=900, quench={"body": "sheet"})
    case["materials"]["light"] = cases.material(25, 7800, 600, base="22MnB5")
    case["bodies"]["sheet"]["temperature"] = "900 degC"
    result = cases.run(case)
    end = result.history["sheet mean [degC]"][-1]
    formed = 1 - np.exp(-0.011 * (410 - end))
    assert 20 * 460 * (end - 20) == pytest.approx(2 * (600 * (900 - end) + 82e3 * formed), rel=1e-3)
    left = 1 - result.summary["part"]["bainite"][1]
    assert result.summary["quench"]["martensite"] == pytest.approx(left * formed, rel=1e-3)
    assert result.summary["quench"]["critical_rate_K_per_s"] == 27
    assert any("dies under 200 °C" in caveat for caveat in result.summary["caveats"])


def test_a_pass_that_holds_for_part_of_the_band_says_so():
    def run(h, **more):
        return cases.bundled("flat-1d", {"contacts.dry": cases.constant(h) | more})

    result = run(1300, uncertainty="30 %")
    assert result.summary["quench"]["rate_band_K_per_s"] == pytest.approx(
        [cases.rate(run(h)) for h in (910, 1690)], rel=1e-3
    )
    assert str(result).startswith("PASS, WITH DOUBT")
    assert "only part of h's uncertainty" in str(result)
    assert not run(1300, uncertainty=[0.9, 2]).summary["caveats"]


def test_the_window_gives_what_single_runs_give(diequench):
    vary = (
        "--vary=stages[0].pressure=0.2,10 MPa",
        "--vary=geometry.layers.blank.thickness=-1 mm..3 mm:3",
    )
    rows = json.loads(diequench("window", "flat-1d", *vary, "--json", "--out=w")[1])["window"]
    assert [row["verdict"] for row in rows] == [
        "invalid",
        "fail",
        "fail",
        "invalid",
        "pass",
        "pass",
    ]
    assert rows[-1]["slowest_rate_K_per_s"] == pytest.approx(
        cases.rate(cases.bundled("flat-1d", rows[-1]["settings"]))
    )
    assert len(Path("w/window.csv").read_text().splitlines()) == 7


@pytest.mark.parametrize(
    ("option", "key", "span", "beyond"),
    [
        ("least", "stages[0].pressure", "0 MPa..20 MPa", 0.98),
        ("least", "stages[0].duration", "0.5 s..6 s", 0.98),
        ("largest", "geometry.layers.blank.thickness", "1..5 mm", 1.02),
    ],
)
def test_the_best_setting_passes_and_a_little_more_does_not(diequench, option, key, span, beyond):
    found = json.loads(diequench("optimise", "flat-1d", f"--{option}={key}={span}", "--json")[1])
    value, unit = found["best"][key].split()
    assert (found["run"]["verdict"], found["run"]["caveats"]) == ("pass", [])
    further = cases.bundled("flat-1d", {key: f"{float(value) * beyond} {unit}"})
    assert not str(further).startswith("PASS  ")


def test_optimise_says_when_nothing_passes(diequench):
    assert diequench("optimise", "flat-1d", "--least=stages[0].pressure=0..1 MPa")[1].startswith(
        "NONE"
    )


@pytest.mark.parametrize(
    ("press", "spot", "rough"),
    [("elastic", True, False), ("elastic", False, True), ("uniform", True, True)],
)
def test_no_more_guesses_are_made_once_only_a_spot_is_far_out(press, spot, rough):
    import presses

    from coupling.solver.simulation import Simulation
    from coupling.solver.steady_state import rough_tolerance

    settings = {"press.model": press, "cycles": {"until": "1 K"}, "solver.refine": 0.6}
    simulation = Simulation(presses.model_of("flat-quench", settings))
    space, move = simulation.space, np.zeros(simulation.space.size)
    die = np.flatnonzero(space.body == 0)
    move[die[space.volume[die].argmin()] if spot else die] = 25
    assert (rough_tolerance(simulation, {"steady.moves": (move,)}) is not None) == rough

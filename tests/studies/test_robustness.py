"""The probability of a pass, against exact values and against plain runs."""

import csv
import json
from pathlib import Path

import cases
import meshio
import numpy as np
import pytest
from scipy.stats import norm

import coupling
from coupling.api.sampling import Sampler
from coupling.case.case import CaseFile
from coupling.case.scatter import sampled_model, scattered_inputs
from coupling.studies.disturbances import face_shapes
from coupling.studies.population import Input, Population
from coupling.studies.robustness import estimated
from coupling.studies.samples import RATE, Sample

HAT = {"solver.refine": 0.5, "solver.tolerance": "2 K", "stages[0].duration": "1 s"}


def lumped(scatter):
    """A sheet that conducts so well that it has one temperature, on a block that stays cold. It
    crosses the range in (ρ c t / h) ln(380 / 270), so that 100 K/s takes h = 1676 W/(m²·K)."""
    materials = {"light": cases.material(1e5, 2810, 960), "steel": cases.material(1e5, 1e9, 460)}
    return cases.sheet_on_block(
        1800, 3, materials=materials, quench={"body": "sheet", "critical_rate": "100 K/s"}
    ) | {"scatter": scatter}


LEAST_H = 2810 * 960 * 2e-3 * np.log(380 / 270) / 1.1
KEY = "contacts.finish.conductance"


def test_one_scattered_input_gives_the_exact_probability_and_resumes(diequench, monkeypatch):
    name = cases.save(lumped({KEY: {"deviation": "0.2 kW/(m^2*K)"}}))
    command = "robustness", name, "--out", "r", "--json", "--cores", 1
    status, out, err = diequench(*command)
    assert status == 0, err
    summary, exact = json.loads(out), norm.sf(LEAST_H, 1800, 200)
    assert summary["probability_of_pass"] == pytest.approx(exact, abs=0.02)
    assert summary["interval"][0] < exact < summary["interval"][1]
    assert summary["shares"] == {KEY: 1}
    assert summary == json.loads(Path("r/summary.json").read_text())
    on_part = meshio.read("r/probability.vtu").point_data["probability_of_pass"]
    assert on_part == pytest.approx(exact, abs=0.02)

    solved, solve = [], Sampler.__call__
    monkeypatch.setattr(Sampler, "__call__", lambda *given: solved.append(1) or solve(*given))
    Path("r/.samples/sample-3.npz").write_bytes(b"cut short")
    resumed = json.loads(diequench(*command, "--resume")[1])
    assert (len(solved), resumed["interval"]) == (1, pytest.approx(summary["interval"]))
    status, _, err = diequench(*command, "--resume", "--set", "stages[0].duration=4 s")
    assert (status, "another case" in err) == (2, True)


def test_samples_that_cannot_be_solved_are_named_and_do_not_pass():
    case = cases.load(lumped({KEY: {"deviation": f"2000 {cases.H}"}}))
    findings = coupling.robustness(case, "r", runs=16, cores=2)
    summary, exact = findings.summary, norm.sf(LEAST_H, 1800, 2000)
    assert summary["unsolved"]
    assert all(row["settings"][KEY].startswith("-") for row in summary["unsolved"])
    assert "could not be solved" in findings.warnings[0]
    assert summary["probability_of_pass"] == pytest.approx(exact, abs=0.03)
    assert summary["interval"][1] > exact + 0.05
    with Path("r/samples.csv").open() as file:
        verdicts = [row["verdict"] for row in csv.DictReader(file)]
    assert len(verdicts) == summary["runs"] - 1
    assert verdicts.count("unsolved") == len(summary["unsolved"])


def test_five_inputs_and_two_criteria_need_under_a_hundred_runs():
    population, weights = Population([Input(key, 0, 1) for key in "abcde"]), [0.3, 0.2, 0.1, 0, 0]

    def sample(scores):
        rate = 0.05 * np.sinh(3 * (scores @ weights + 0.3))
        return Sample({RATE: rate, "ejection": 1.5 - scores[4]}, np.array([rate]))

    estimate = estimated(
        population, lambda points: {p: sample(population.scores[p]) for p in points}, 96, 8
    )
    exact = norm.cdf(0.3 / np.linalg.norm(weights)) * norm.cdf(1.5)
    assert estimate.probability == pytest.approx(exact, abs=0.02)
    assert estimate.interval[0] < exact < estimate.interval[1]
    assert estimate.misses["ejection"] == pytest.approx(norm.sf(1.5), abs=0.01)
    assert list(estimate.shares)[:3] == ["a", "b", "c"]
    assert estimate.shares["d"] + estimate.shares["e"] < 0.02


@pytest.mark.parametrize(
    ("key", "spread", "words"),
    [
        ("stages[0].presure", {"deviation": "1 MPa"}, "no such value"),
        ("stages[0].presure", {"from": "1 MPa", "to": "2 MPa"}, 'Did you mean "pressure"'),
        ("stages[4].pressure", {"deviation": "1 MPa"}, "no item"),
        ("stages[0].pressure", {"deviation": "1 mm"}, "does not measure"),
        ("stages[0].pressure", {"deviation": 1}, "no unit"),
        ("stages[0].pressure", {"deviation": "0 MPa"}, "more than zero"),
        ("stages[0].pressure", {"from": "2 MPa", "to": "1 MPa"}, "Swap"),
        ("stages[0].pressure", {"from": "-2 MPa", "to": "1 MPa"}, "zero or more"),
        ("stages[0].pressure", {"sigma": "1 MPa"}, "write its scatter as"),
        ("bodies.blank.material", {"deviation": 1}, "not a single number"),
        ("bodies.blank.temperature", {"deviation": "2 %"}, 'in "2 %"'),
        ("face", {"deviation": "0.02 mm"}, "2-D or 3-D"),
    ],
)
def test_a_bad_key_is_refused_before_any_run(key, spread, words):
    with pytest.raises(coupling.InputError) as refusal:
        coupling.robustness(coupling.load_case("flat-1d", {"scatter": {key: spread}}), "r")
    assert key in str(refusal.value)
    assert words in str(refusal.value)
    assert not Path("r").exists()


def test_a_deviation_is_read_in_the_unit_of_its_key():
    scatter = {
        "bodies": {"blank": {"temperature": {"deviation": "9 degF"}}},
        "stages.quench.pressure": {"deviation": "5 %"},
        "contacts.dry.scale": {"from": 0.5, "to": 1.5},
    }
    inputs, _ = scattered_inputs(CaseFile.read("flat-1d", {"scatter": scatter}))
    assert list(map(str, inputs)) == [
        "normal, 480 ± 5 degC",
        "normal, 10 ± 0.5 MPa",
        "even, 0.5 to 1.5",
    ]


def test_a_change_of_gauge_acts_as_a_thicker_sheet_does():
    file = CaseFile.read("flat-1d", {"scatter.gauge": {"deviation": "0.1 mm"}})
    sample = Sampler(file, scattered_inputs(file)[0])([np.array([0.2])])
    drawn = cases.bundled("flat-1d", {"geometry.layers[1].thickness": "2.2 mm"})
    assert 100 * np.exp(sample.margins[RATE]) == pytest.approx(cases.rate(drawn), rel=0.005)


def test_a_sample_takes_over_the_press_and_gives_what_a_fresh_run_does():
    file = CaseFile.read("hat-section", HAT)
    inputs, _ = scattered_inputs(file)
    assert [i.key for i in inputs] == ["band", "gauge", "bodies.blank.temperature", "face"]
    first, second = map(Population(inputs).values, (0, 1))
    assert sampled_model(file, inputs, first).mesh is file.model().mesh
    sampler = Sampler(file, inputs)
    earlier, factor = sampler(first), sampler._series._earlier.press.structure.stiffness
    reused, fresh = sampler(second), Sampler(file, inputs)(second)
    assert sampler._series._earlier.press.structure.stiffness is factor
    assert reused.by_node == pytest.approx(fresh.by_node, abs=1e-3)
    assert np.abs(reused.by_node - earlier.by_node).max() > 0.02

    shapes, overlap = face_shapes(file.model()), file.model().interfaces[1].overlap
    assert list(shapes) == ["upper"]
    assert overlap.weight @ (shapes["upper"] ** 2).sum(axis=1) == pytest.approx(overlap.area)


@pytest.mark.parametrize(
    ("key", "stored", "criterion"),
    [
        ("hardness", "hardness_HV", "least hardness"),
        ("tensile_strength", "tensile_strength_Pa", "least tensile strength"),
    ],
)
def test_a_limit_on_the_part_counts_in_the_probability(key, stored, criterion):
    """The limit is what a plain run gives at one standard deviation under the mean h. Every
    sample cools fast enough."""
    short = {"stages[0].duration": "4 s", "quench.critical_rate": "20 K/s"}
    weak = cases.bundled("flat-1d", short | {"contacts.dry": cases.constant(680)})
    limit = f"{weak.summary['part'][stored][0]} {stored.rpartition('_')[2]}"
    settings = {
        "contacts.dry": cases.constant(800),
        f"quench.{key}": limit,
        "scatter": {"contacts.dry.conductance": {"deviation": f"120 {cases.H}"}},
    }
    summary = coupling.robustness(coupling.load_case("flat-1d", short | settings), cores=1).summary
    assert summary["probability_of_pass"] == pytest.approx(norm.cdf(1), abs=0.02)
    assert summary["misses"][criterion] == pytest.approx(norm.sf(1), abs=0.02)


def kinked(scores):
    """A wall of 60 nodes, whose gap is a sum of waves. A gap slows a node, and pressure does
    little for it, so the slowest point jumps about. The last term stands for adaptive steps."""
    along = np.linspace(0, 1, 60)
    waves = np.cos(np.pi * np.outer(np.arange(6), along)) / np.arange(1, 7)[:, None] ** 0.5
    gap = scores[..., 3:] @ waves - scores[..., [1]]
    smooth = 0.08 * scores[..., [0]] - 0.01 * scores[..., [2]] + 0.1 * (along - 0.5) ** 2
    return 0.24 + smooth - 0.07 * np.logaddexp(0, gap) + 0.01 * np.sin(1e3 * scores[..., [0]])


def test_a_slowest_point_that_jumps_about_still_gives_a_narrow_and_true_interval():
    population = Population([*(Input(key, 0, 1) for key in "abc"), Input("face", 0, 1, count=6)])

    def run(points):
        rates = kinked(population.scores[list(points)])
        return {p: Sample({RATE: row.min()}, row) for p, row in zip(points, rates, strict=True)}

    low, high = estimated(population, run, 48).interval
    plain = kinked(np.random.default_rng(1).standard_normal((50_000, 9))).min(axis=1) >= 0
    assert low < plain.mean() < high < low + 0.15


def test_samples_of_an_earlier_study_are_used_though_it_chose_them_otherwise():
    population, asked = Population([Input(key, 0, 1) for key in "ab"]), []

    def run(points):
        asked.extend(points)
        rates = np.sin(3 * population.scores).sum(axis=1)
        return {p: Sample({RATE: rates[p]}, rates[[p]]) for p in points}

    earlier = [*range(8), *range(100, 112)]
    estimated(population, run, 24, earlier=earlier)
    assert (asked[:20], len(set(asked))) == (earlier, 24)

"""Several tools: lists of backs, cushions and bonded inserts."""

import presses
import pytest

import coupling


@pytest.fixture
def tool():
    return presses.tool()


def final_forces(case, **settings):
    model = presses.model_of(case, settings)
    forces = presses.cycle(model).history.force[-1] / 1e3
    return dict(zip((interface.name for interface in model.interfaces), forces, strict=True))


@pytest.mark.parametrize("press", ["viscoplastic", "uniform"])
def test_the_holder_carries_its_cushion_and_the_punch_the_rest(tool, press):
    forces = final_forces(tool, **{"press.model": press})
    assert (forces["holder"], forces["lower"]) == pytest.approx((40, 260), rel=5e-3)
    assert forces["upper"] + forces["insert"] == pytest.approx(300, rel=5e-3)
    if press == "viscoplastic":
        assert forces["seat"] == pytest.approx(forces["insert"], rel=0.01)
    assert forces["insert"] > 50


def test_a_fixed_holder_shares_the_load_by_its_area(tool):
    tool["press"] |= {"fixed": ["lower.bottom", "holder.bottom"], "cushions": {}}
    tool["bodies"]["blank"]["temperature"] = "25 degC"
    forces = final_forces(tool)
    assert forces["holder"] + forces["lower"] == pytest.approx(300, rel=5e-3)
    assert forces["holder"] == pytest.approx(300 * 8 / 27, rel=0.05)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cushions": {}}, 'nothing holds "holder".*press.cushions.holder'),
        ({"cushions": {"h": {"surface": "holder.bottom", "force": "400 kN"}}}, "cannot close"),
        ({"cushions": {"h": {"surface": "lower.bottom", "force": "4 kN"}}}, "cushions.h.surface"),
        ({"fixed": ["lower.bottom", "holder.botom"]}, "press.fixed.*holder.bottom"),
    ],
)
def test_a_tool_that_cannot_work_is_refused_with_its_key(tool, change, words):
    tool["press"] |= change
    with pytest.raises(coupling.InputError, match=words):
        presses.model_of(tool)

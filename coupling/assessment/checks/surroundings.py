"""The air around the blank, and the dies' heat."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from coupling.arrays import ZERO_CELSIUS
from coupling.assessment.check import check, part_of
from coupling.assessment.checks import metal
from coupling.assessment.sheet import in_still_air, interfaces_of
from coupling.solver.outcome import Outcome


@check("transfer", "Give [ambient] a convection, and radiation = true.")
def transfer(run: Outcome) -> Iterator[str]:
    """If the case lets a blank in the open lose less heat than still air would take, it passes in
    still air too."""
    model, part, ambient = run.model, part_of(run), run.model.ambient
    assert model.quench is not None and run.blank is not None
    for blank, criteria in zip(model.quench.bodies, model.quench.pieces, strict=True):
        touching = {interface.name for interface in interfaces_of(model, blank)}
        stages = takewhile(lambda stage: not stage.closed & touching, model.stages)  # noqa: B023
        seconds, start = sum(stage.duration for stage in stages), model.bodies[blank].temperature
        if not seconds or any(blank in model.mesh.facet_body[b.facets] for b in model.boundaries):
            continue
        still = in_still_air(model, blank)
        stated = replace(
            still,
            convection=ambient.convection if ambient else 0.0,
            radiation=bool(ambient and ambient.radiation),
        )
        end, stated_end = still.after(start, seconds), stated.after(start, seconds)
        if end >= stated_end:
            continue
        in_range = [np.clip(kelvin, criteria.lower, criteria.upper) for kelvin in (stated_end, end)]
        # The dies no longer have to take the blank through that part of the range.
        left = (in_range[1] - criteria.lower) / max(in_range[0] - criteria.lower, 1e-9)
        c_curve = criteria.c_curve
        factors = still.quench_factor(c_curve, [stated_end, end]) if c_curve else np.zeros(2)
        piece = model.mesh.node_body[run.blank.nodes] == blank
        longer = (left - 1) * part.time_in_range + still.seconds(*in_range)
        in_air = replace(
            part,
            time_in_range=part.time_in_range + piece * longer,
            quench_factor=part.quench_factor + piece * (factors[0] - factors[1]),
        )
        if in_air.verdict == "fail":
            result = f"cool at {in_air.slowest_rate:.3g} K/s"
        elif metal.strength.doubts(in_air) and not metal.strength.doubts(part):
            result = f"keep {int(100 * (in_air.retained_strength or 0))} % of its strength"
        else:
            continue
        yield (
            f"The blank is in the open for {seconds:g} s, and loses too little heat: in still air "
            f"it would reach {end - ZERO_CELSIUS:.0f} °C and {result}."
        )


@check("die temperature", "Cool the dies better.")
def die_temperature(run: Outcome) -> Iterator[str]:
    """The dies stay under the temperature that the alloy allows: 200 °C for 22MnB5."""
    limit, peak = part_of(run).criteria.hottest_die, run.die_peak or 0
    if limit is not None and peak > limit:
        yield (
            f"A die reaches {peak - ZERO_CELSIUS:.0f} °C, and this steel needs dies under "
            f"{limit - ZERO_CELSIUS:.0f} °C."
        )
    elif limit is not None and run.rate_error:
        # The mesh errs in a die's warming by about the share by which it errs in the rate.
        warming = peak - min(body.temperature for body in run.model.bodies)
        error = warming * run.rate_error.total / part_of(run).slowest_rate + run.unsettled
        if peak + error > limit:
            yield (
                f"A die reaches {peak - ZERO_CELSIUS:.0f} °C, which is within the run's error of "
                f"{error:.2g} K of the {limit - ZERO_CELSIUS:.0f} °C that this steel allows."
            )

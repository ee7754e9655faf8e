"""The same model with another h on the blank's interfaces."""

from dataclasses import replace

import numpy as np

from coupling.contact.measured import Constant
from coupling.contact.tested_range import GasWhereUntested
from coupling.model.maps import ContactMap
from coupling.model.model import Interface, Model
from coupling.model.stages import Stage
from coupling.press.catalogue import press_kind
from coupling.solver.outcome import MeanContact, Outcome


def with_even_conductance(model: Model, conductance: float) -> Model:
    """This h all over the blank's closed interfaces, whatever the pressure and the gap."""

    def changed(interface: Interface) -> Interface:
        if not model.touches_blank(interface):
            return interface
        joint = interface.joint.bare(Constant(conductance))
        return replace(interface, joint=joint, bridged=True, map=None)

    return replace(model, interfaces=tuple(map(changed, model.interfaces)))


def with_contact_held(model: Model, run: Outcome) -> Model:
    """With no mechanics: the blank keeps the mean pressure and gap that it had in `run`."""

    def changed(interface: Interface) -> Interface:
        # Only the first rank has the means, and the press deals them out.
        if not isinstance(mean := run.contact.get(interface.name), MeanContact):
            return interface
        return replace(interface, map=ContactMap(np.zeros(1), mean.pressure[None], mean.gap[None]))

    return without_load(replace(model, interfaces=tuple(map(changed, model.interfaces))), "map")


def tools_ignore_load(model: Model) -> bool:
    """Whether h between tools, as in an insert's seat, is the same under any load."""
    return all(
        isinstance(i.joint.law, Constant) and i.bonded and not i.gap.any()
        for i in model.interfaces
        if not model.touches_blank(i)
    )


def without_load(model: Model, press: str = "uniform") -> Model:
    stages = (Stage(s.name, s.duration, s.closed, ramp=s.ramp) for s in model.stages)
    return replace(model, stages=tuple(stages), press=replace(model.press, model=press))


def at_end_of_band(model: Model, end: int) -> Model:
    """With each contact at the low (0) or the high (1) end of its band."""
    interfaces = (replace(i, joint=i.joint.within_band(2 * end - 1)) for i in model.interfaces)
    return replace(model, interfaces=tuple(interfaces))


def with_gas_where_untested(model: Model) -> Model:
    """With h fallen to plain gas beyond the range of the blank's tables and calibrations."""
    quench = model.quench
    assert quench is not None
    # Where the pressure answers to h, a jump in h would keep the two from agreeing.
    fade = 0.2 if press_kind(model).depends_on_temperature else 0.0

    def changed(interface: Interface) -> Interface:
        if not model.touches_blank(interface):
            return interface
        upper = max(quench.of_body(b).upper for b in interface.bodies if b in quench.bodies)
        return replace(interface, joint=GasWhereUntested.of(interface.joint, upper, fade))

    return replace(model, interfaces=tuple(map(changed, model.interfaces)))

"""What a run found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from coupling.arrays import Array
from coupling.metallurgy.assessment import Assessment, Verdict
from coupling.metallurgy.part import Part
from coupling.model.model import Model
from coupling.model.rate_error import RateError
from coupling.model.shape import Shape
from coupling.model.state import Changes, SimulationState
from coupling.sources import Source

if TYPE_CHECKING:
    from coupling.solver.recorders.blank import QuenchedBlank
    from coupling.solver.recorders.circuits import CircuitResult
    from coupling.solver.recorders.history import History
    from coupling.solver.recorders.replay import Replay


@dataclass(frozen=True, eq=False)
class MeanContact:
    """At the points of one interface."""

    pressure: Array
    gap: Array
    conductance: Array
    temperature: Array
    """The mean of the two faces."""
    peak_conductance: float
    untested: Array
    """The part of `conductance` that was used beyond the range of a table or a calibration."""


@dataclass(frozen=True)
class CycleRecord:
    slowest_rate: float | None
    die_peak: float | None
    verdict: Verdict
    real: bool
    """False for a guess on the way to the steady state."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """Of one cycle. Over several it is the worst one's, with the history and the counts of all.

    Every rank has the history and the blank. What needs the mesh or the arrays of `contact` is for
    the first rank alone.
    """

    model: Model
    history: "History"
    step_history: "History"
    """Of this cycle alone, at its steps."""
    replay: "Replay"
    blank: "QuenchedBlank | None"
    contact: dict[str, MeanContact]
    """By the name of each of the blank's interfaces that closed."""
    start: Array
    end: Array
    """Both at this rank's nodes."""
    carried: Changes
    """The fields that outlast a cycle, as this one started with them."""
    final: SimulationState
    """Those, the fields for ParaView, and those of the press and the phases, as it left them."""
    summaries: dict[str, Any]
    """The submodels' entries for summary.json."""
    peaks: Array
    """For each body: its hottest temperature, and where that was."""
    water: Array
    """For each channel: its hottest wall and outlet."""
    energy_error: float
    steps: int
    warnings: list[str]
    sources: dict[Source, list[str]]
    failure: str | None = None
    circuits: dict[str, "CircuitResult"] = field(default_factory=dict)
    cycle: int = 1
    cycles: list[CycleRecord] = field(default_factory=list)
    warming_to_come: float = 0.0
    """By how many kelvin the dies would still warm after the last of several cycles."""
    spots_wander: bool = False
    """Whether only hot spots have that far to go."""
    steady: "Outcome | None" = None
    """An estimate of the steady state, if they are far from it."""
    caveats: list[str] = field(default_factory=list)
    """The reasons not to take a pass at its word."""
    least_conductance: float | None = None
    """The least constant h that passes; infinite if none does, and None if it was not sought."""
    band: tuple[Assessment, Assessment] | None = None
    """The quench at the low and at the high end of h's uncertainty."""
    in_plain_gas: Assessment | str | None = None
    """The quench if h fell to plain gas where it is not known, or why that could not be solved.
    None if too little rests on it to matter."""
    rate_error: RateError | None = None
    seconds: float = 0.0
    last: Changes = field(default_factory=dict)
    """The fields that outlast a cycle, at the end of the last one."""
    last_temperature: Array = field(default_factory=lambda: np.zeros(0))
    """At all the mesh's nodes, at the end of the last cycle. Only the first rank has it."""

    @property
    def verdict(self) -> Verdict:
        verdict = "none" if self.blank is None else self.blank.assessment.verdict
        if self.part is not None and self.part.misses:
            return "fail"
        return "incomplete" if verdict == "pass" and self.failure else verdict

    @property
    def part(self) -> Part | None:
        """What the blank becomes. A run that stopped cannot tell."""
        return None if self.blank is None or self.failure else self.blank.assessment.part

    @property
    def shape(self) -> Shape | None:
        return None if self.blank is None else self.blank.shape

    @property
    def unsettled(self) -> float:
        """The kelvin by which a die may still warm, and which no estimated steady state covers."""
        return 0.0 if self.steady else max(self.warming_to_come, 0.0)

    def share_lost(self, warming: float) -> float:
        """The share of the rate that is lost if the dies start so many kelvin warmer."""
        assert self.blank is not None
        criteria = self.blank.assessment.criteria
        dies = self.die_peak or 0
        return warming / max((criteria.upper + criteria.lower) / 2 - dies, criteria.span / 2)

    @property
    def badness(self) -> tuple[int, float]:
        if self.blank is None:
            return 0, 0.0
        part = self.blank.assessment
        share = part.slowest_rate / part.criteria.critical_rate
        return ("pass", "incomplete", "fail").index(self.verdict), -share

    @property
    def die_peak(self) -> float | None:
        """The hottest that any body but the blank became."""
        peaks = np.delete(self.peaks[:, 0], self.model.blanks)
        return float(peaks.max()) if len(peaks) else None

    @property
    def martensite(self) -> float | None:
        """The least share at the end, in a steel, but for its soft zones. Without kinetics, a point
        that cooled too slowly counts as none."""
        quench = self.model.quench
        steel = self.model.bodies[quench.bodies[0]].material.martensite if quench else None
        if steel is None or self.blank is None:
            return None
        assessment = self.blank.assessment
        if assessment.part is not None and assessment.part.before_air is not None:
            return float(assessment.part.before_air[assessment.hard, -1].min())
        return float((steel.fraction(assessment.final) * ~assessment.failing).min())

    @property
    def slowest_node(self) -> int:
        assert self.blank is not None
        return int(self.blank.nodes[self.blank.assessment.slowest])

    @property
    def slowest_at(self) -> Array:
        return self.model.mesh.points[self.slowest_node]

    @property
    def mean_conductance(self) -> float:
        return self._mean(lambda contact: contact.conductance)

    @property
    def mean_pressure(self) -> float:
        return self._mean(lambda contact: contact.pressure)

    def _mean(self, of: Callable[[MeanContact], Array]) -> float:
        """On the blank's interfaces, while it crossed the range."""
        touching = [
            (i.overlap, self.contact[i.name])
            for i in self.model.interfaces
            if i.name in self.contact
        ]
        total = sum(float(overlap.weight @ of(mean)) for overlap, mean in touching)
        return total / (sum(overlap.area for overlap, _ in touching) or 1)

    @cached_property
    def uncalibrated(self) -> set[str]:
        """The calibrated contacts that were used beyond their tests."""
        contacts = set()
        for interface in self.model.interfaces:
            tested, mean = interface.joint.calibration, self.contact.get(interface.name)
            if tested is not None and mean is not None:
                outside = tested.outside(mean.pressure, mean.temperature)
                if interface.overlap.weight @ outside > 0.005 * interface.overlap.area:
                    contacts.add(interface.contact)
        return contacts

    @property
    def calibrated(self) -> bool:
        joints = [i.joint for i in self.model.interfaces if i.name in self.contact]
        return bool(joints) and all(joint.calibration for joint in joints) and not self.uncalibrated

"""The state of a simulation: named arrays, each declared by the submodel that advances it.

Checkpoints, the fields for ParaView and the change from cycle to cycle all follow from these
declarations. The names and their meanings are a stored format: to change one, migrate it in
`io/migration.py`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coupling.arrays import Array, Indices

type Changes = Mapping[str, Any]
"""New values of some fields, by name."""


class Location(Enum):
    """Where a field lives, and so what each MPI rank holds of it."""

    NODES = "a row for each of this rank's nodes"
    BLANK = "a row for each of this rank's nodes in the blank"
    POINTS = "a row for each of this rank's quadrature points on the interfaces"
    REPLICATED = "all of it, the same on every rank"
    SUBSTRUCTURE = "the field's `rows`, of which other ranks may have some too"
    SUMMED = "this rank's share of a sum"
    LARGEST = "this rank's candidate for a maximum"

    @property
    def distributed(self) -> bool:
        return self in (Location.NODES, Location.BLANK, Location.POINTS)


@dataclass(frozen=True, eq=False)
class Field:
    """The declaration of one array of the state, in SI."""

    name: str
    location: Location
    initial: ArrayLike | Callable[[Array], ArrayLike] = 0.0
    """The first value: of one row if the field is distributed, and else of all of it. A function
    makes all of it from the temperature at which the cycle starts: that of the blank's nodes for
    a field on the blank, and else that of all this rank's nodes."""
    each_cycle: bool = True
    """Whether each cycle starts from the first value, as the blank does. Otherwise it goes on
    from where the last cycle ended, as the dies do."""
    paraview: bool = False
    series: bool = False
    """Whether the value is a tuple of like arrays, which starts empty and may grow."""
    rows: Indices | None = None
    """For a field on this rank's substructure: which rows of the whole it has."""

    def __post_init__(self) -> None:
        if self.paraview and (self.series or not self.location.distributed):
            raise ValueError(f"{self.name}: ParaView takes one array on nodes or points.")

    def first_value(self, rows: int, temperature: Array) -> Any:
        if self.series:
            return ()
        if callable(self.initial):
            return self.initial(temperature)
        if self.location.distributed:
            return np.full((rows, *np.shape(self.initial)), self.initial, dtype=float)
        return self.initial


class SimulationState:
    """The values of the declared fields at one time.

    A state is never changed, and neither are its arrays. A step makes a trial state, which shares
    what the step left alone; accepting the step means going on from that one.

    >>> wear = Field("wear", Location.REPLICATED)
    >>> accepted = SimulationState([wear], {"wear": 0.0})
    >>> accepted.trial({"wear": 1.0})["wear"], accepted["wear"]
    (1.0, 0.0)
    """

    def __init__(self, fields: Iterable[Field], values: Changes) -> None:
        self.fields, self._values = tuple(fields), dict(values)
        names = [field.name for field in self.fields]
        if len(set(names)) < len(names):
            twice = sorted({name for name in names if names.count(name) > 1})
            raise ValueError(f"These fields are declared twice: {', '.join(twice)}.")
        if odd := self._values.keys() ^ set(names):
            raise KeyError(f"These lack a declaration or a value: {', '.join(sorted(odd))}.")

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def trial(self, changes: Changes) -> "SimulationState":
        """The state with these changes. Only declared fields can be changed."""
        if undeclared := changes.keys() - self._values.keys():
            raise KeyError(f"These fields are not declared: {', '.join(sorted(undeclared))}.")
        trial = object.__new__(SimulationState)  # the declarations need no second check
        trial.fields, trial._values = self.fields, {**self._values, **changes}
        return trial

    def only(self, wanted: Callable[[Field], bool]) -> "SimulationState":
        fields = [field for field in self.fields if wanted(field)]
        return SimulationState(fields, {field.name: self[field.name] for field in fields})

    def shown(self, location: Location) -> dict[str, Array]:
        """The fields for ParaView that live there, with each component on its own."""
        return {
            ".".join([field.name, *map(str, index)]): self[field.name][:, *index]
            for field in self.fields
            if field.paraview and field.location is location
            for index in np.ndindex(self[field.name].shape[1:])
        }

    def carried(self) -> dict[str, Any]:
        """The values that the next cycle starts from."""
        return {field.name: self[field.name] for field in self.fields if not field.each_cycle}

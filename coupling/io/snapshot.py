"""From the state to arrays that do not depend on the number of ranks, and back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from coupling.fem.algebra import Layout
from coupling.fem.ranks import Ranks
from coupling.model.state import Field, Location, SimulationState


@dataclass(frozen=True)
class Snapshot:
    """What a checkpoint is to hold. A series is stacked, and left out while it is empty."""

    ranks: Ranks
    replicated: dict[str, np.ndarray]
    distributed: dict[str, tuple[np.ndarray, Layout]]

    @classmethod
    def of(
        cls, states: Iterable[SimulationState], layouts: Mapping[Location, Layout], ranks: Ranks
    ) -> "Snapshot":
        snapshot = cls(ranks, {}, {})
        reductions = {Location.SUMMED: ranks.sums, Location.LARGEST: ranks.maxima}
        for state in states:
            for field in state.fields:
                value = state[field.name]
                if field.series and not value:
                    continue
                if field.location.distributed:
                    rows = np.stack(value, axis=1) if field.series else value
                    snapshot.distributed[field.name] = rows, layouts[field.location]
                elif field.rows is not None:
                    snapshot.replicated[field.name] = ranks.whole(value, field.rows)
                else:
                    whole = reductions.get(field.location, np.asarray)(value)
                    snapshot.replicated[field.name] = whole
        return snapshot


def restored(
    state: SimulationState,
    stored: Mapping[str, np.ndarray],
    layouts: Mapping[Location, Layout],
    ranks: Ranks,
) -> SimulationState:
    """The state with the stored values. A field that is not stored keeps its first value."""

    def value(field: Field) -> Any:
        whole = stored[field.name]
        if field.rows is not None:
            return whole[field.rows]
        if field.location.distributed:
            rows = np.array(whole[layouts[field.location].rows])
            return tuple(part.copy() for part in rows.swapaxes(0, 1)) if field.series else rows
        if field.location is Location.SUMMED:
            whole = np.asarray(whole * ranks.leads)
        if field.series:
            return tuple(whole.tolist() if whole.ndim == 1 else whole)
        return whole if whole.ndim else whole.item()

    return state.trial({field.name: value(field) for field in state.fields if field.name in stored})

"""A model's bulk: its arrays that grow with the mesh.

Of several MPI ranks only the first has them, and keeps them in a file while it solves. The others
have an outline of the model, and get their parts from the first: see `Space` and `Points`.
"""

import ctypes
import io
import mmap
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import is_dataclass, replace
from typing import Any, NoReturn
from weakref import WeakSet

import numpy as np
from scipy.sparse import issparse

from coupling.model.model import Model

type Slot = tuple[dict[str, Any], str]
"""An object's attributes, and the name of one."""

_WORTH_A_FILE = 1 << 18
"""Bytes in an array. Smaller ones add up to less than a hundredth of what the libraries take."""
_maps: WeakSet[mmap.mmap] = WeakSet()


def _refuse(*_: object, **__: object) -> NoReturn:
    raise LookupError(
        "Only the first rank has the whole mesh. Ask it, with Ranks.first, Space.local or "
        "Points.local."
    )


class Absent:
    """What stands for something that only the first rank has. Of an array it knows the shape."""

    def __init__(self, shape: tuple[int, ...] = ()) -> None:
        self.shape = shape

    def __len__(self) -> int:
        return self.shape[0] if self.shape else _refuse()

    __array__ = __getitem__ = __iter__ = __getattr__ = __eq__ = _refuse


def packed_outline(model: Model) -> bytes:
    """The model without its bulk, and without the means to mesh it again."""
    import cloudpickle  # some laws are lambdas

    bulk = (owner[name] for owner, name in _slots(model))
    absent, packed = {id(value) for value in bulk if _holds_arrays(value)}, io.BytesIO()

    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, value: object) -> tuple[int, ...] | None:
            return getattr(value, "shape", ()) if id(value) in absent else None

    meshing = model.meshing and replace(model.meshing, model_at=_refuse)
    Pickler(packed).dump(replace(model, meshing=meshing))
    return packed.getvalue()


def unpacked_outline(packed: bytes) -> Model:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, shape: tuple[int, ...]) -> Absent:
            return Absent(shape)

    return Unpickler(io.BytesIO(packed)).load()


def let_go(model: Model) -> None:
    """Moves the bulk to a temporary file. The model reads as before, as the system brings back the
    pages that are used. Without room for the file, it stays in memory."""
    slots = [slot for owner, name in _slots(model) for slot in _large_arrays(owner, name)]
    if slots:
        with suppress(OSError):
            _move_to_a_file(slots)
    for mapped in _maps:
        mapped.madvise(mmap.MADV_DONTNEED)
    with suppress(AttributeError, TypeError):  # only glibc keeps what was freed, and has this
        ctypes.CDLL(None).malloc_trim(0)


def _slots(model: Model) -> Iterator[Slot]:
    mesh = vars(model.mesh)
    yield from ((mesh, name) for name in mesh if name != "bodies")
    named: list[tuple[Any, str]] = [(model, "fullness start"), (model.press, "moving fixed")]
    named += [(owner, "facets") for owner in (*model.press.cushions, *model.boundaries)]
    named += [(channel.duct, "nodes area downstream") for channel in model.channels]
    for circuit in model.circuits:
        named += [(circuit, "uptake facets wetted"), (circuit.sink, "harmonics")]
    for interface in model.interfaces:
        named += [(interface, "clearance"), (interface.map, "pressure gap")]
        named.append((interface.overlap, " ".join(vars(interface.overlap))))
    yield from ((vars(owner), name) for owner, names in named if owner for name in names.split())


def _holds_arrays(value: object) -> bool:
    if isinstance(value, tuple | list | dict):
        return bool(value)
    return isinstance(value, np.ndarray) or issparse(value)


def _large_arrays(owner: dict[str, Any], name: str) -> Iterator[Slot]:
    """Those within the value that are still in memory."""
    value = owner[name]
    if isinstance(value, Absent):
        return
    if isinstance(value, np.ndarray):
        if value.nbytes >= _WORTH_A_FILE and not isinstance(value.base, mmap.mmap):
            yield owner, name
    elif isinstance(value, dict) or issparse(value) or is_dataclass(value):
        members = value if isinstance(value, dict) else vars(value)
        for member in members:
            yield from _large_arrays(members, member)


def _move_to_a_file(slots: list[Slot]) -> None:
    with tempfile.TemporaryFile() as file:
        starts = []
        for owner, name in slots:
            starts.append(file.seek(-file.tell() % mmap.PAGESIZE, io.SEEK_CUR))
            file.write(np.ascontiguousarray(owner[name]).data)
        file.flush()
        _maps.add(mapped := mmap.mmap(file.fileno(), 0))
    for (owner, name), start in zip(slots, starts, strict=True):
        owner[name] = np.ndarray(owner[name].shape, owner[name].dtype, mapped, start)

"""diequench beside CalculiX and Code_Aster, on the coupled quench of a 3-D hat with friction.

The times are CPU seconds of whole processes on one thread. The error is the largest on the sheet's
faces, against a fine run of diequench. Beside each peer, diequench gets the cheapest setting whose
error is no larger than the peer's. CalculiX does not get through a sheet that yields, so in its row
the sheet is elastic for both.
"""

import argparse
import json
import shutil
import tempfile
from pathlib import Path

from peers import aster, ccx, ours
from peers.answers import Answer, PeerError

SIZES = {"calculix": (0.5, 64), "code-aster": (1.5, 16)}
QUICK_SIZES = {"calculix": (0.5, 16), "code-aster": (0.5, 8)}
"""The peer's refinement and its steps."""
SETTINGS = ((0.5, 0.5), (1, 0.5), (1.5, 0.5), (2, 0.2), (2.5, 0.2))
"""Our refinement, and our tolerance in kelvin."""
REFERENCE, QUICK_REFERENCE = (3, 0.1), (1.5, 0.2)


def row(name: str, peer: Answer, folder: Path, finest: tuple[float, float]) -> dict:
    flows = name == "code-aster"
    reference = ours.solve(folder, "hat", *finest, flows)

    def error(answer: Answer) -> float:
        return float(answer.kelvin_from(reference)[:, :, 0].max())

    coarser = (ours.solve(folder, "hat", *s, flows) for s in SETTINGS if s[0] < finest[0])
    diequench = next((answer for answer in coarser if error(answer) <= error(peer)), reference)
    figures = {"name": name, "ratio": peer.seconds / diequench.seconds}
    figures["sheet"] = "plastic" if flows else "elastic"
    for prefix, answer in (("", peer), ("our_", diequench)):
        figures |= {
            f"{prefix}nodes": len(answer.grid.points),
            f"{prefix}seconds": answer.seconds,
            f"{prefix}error_K": error(answer),
            f"{prefix}error_MPa": float(abs(answer.pressure - reference.pressure).max()),
        }
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--quick", action="store_true", help="a small size")
    parser.add_argument("--peer", choices=SIZES, help="by default both")
    parser.add_argument("--refine", type=float, help="the peers' meshes, in place of the usual")
    parser.add_argument("--run-aster", default="run_aster", help="by default it is found on PATH")
    options = parser.parse_args()
    names = [options.peer] if options.peer else list(SIZES)
    sizes, finest = (QUICK_SIZES, QUICK_REFERENCE) if options.quick else (SIZES, REFERENCE)
    sizes = {name: (options.refine or refine, steps) for name, (refine, steps) in sizes.items()}
    program, rows = shutil.which(options.run_aster), []
    if "code-aster" in names and program is None:
        parser.error(f"{options.run_aster} is not found. Give its place with --run-aster.")
    for name in names:
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            try:
                if name == "calculix":
                    peer = ccx.solve(folder, *sizes[name])
                else:
                    peer = aster.solve(folder, "hat", *sizes[name], str(Path(program).absolute()))
                rows.append(row(name, peer, folder, finest))
            except PeerError as error:
                raise SystemExit(str(error)) from None
    if options.json:
        print(json.dumps(rows, indent=2))
        return
    print("name        sheet     nodes  seconds  error_K    ours: nodes  seconds  error_K  ratio")
    for r in rows:
        print(
            f"{r['name']:12}{r['sheet']:7}{r['nodes']:8,}{r['seconds']:9.1f}{r['error_K']:9.2f}"
            f"{r['our_nodes']:15,}{r['our_seconds']:9.1f}{r['our_error_K']:9.2f}{r['ratio']:7.1f}"
        )


if __name__ == "__main__":
    main()

"""The lattice layout's share of the plan: tiles, rings and the stencil sums of each material."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sphrac.case import Case, Model
from sphrac.generate.columns import Block, Term, plan_block
from sphrac.generate.physics import Physics
from sphrac.generate.stencil import Stencil
from sphrac.generate.tiling import Ring, Tiling, plan_ring, plan_tiling

_AXES = "XYZ"
_VECTOR_BYTES = {"avx512": 64, "avx2": 32, "neon": 16}


@dataclass(frozen=True)
class Sweeps:
    """The stencil sums of one material: those before the law, and those after it."""

    strain: list[Block]
    force: list[Block]


@dataclass(frozen=True)
class Lattice:
    tiling: Tiling
    ring: Ring
    inputs: list[str]  # the fields of the input ring
    stresses: list[str]  # the fields of the stress ring
    sums: list[str]  # the fields of the scratch space
    sweeps: list[Sweeps]  # by material


def plan_lattice(
    case: Case, stencil: Stencil, physics: list[Physics], tensors: Sequence[str], isa: str
) -> Lattice:
    model = case.model
    size = 4 if case.build.precision == "single" else 8
    lanes = _VECTOR_BYTES.get(isa, size) // size
    tiling = plan_tiling(case, stencil.reach)
    axes = _AXES[: model.dimension]
    pairs = [a + b for a in axes for b in axes]

    inputs = [f"{name}_{a}" for name in "UV" for a in axes] + ["GRIP"]
    if any(entry.material.fracture for entry in physics):
        inputs.append("DAMAGE")
    if any("conductance" in entry.constants for entry in physics):
        inputs.append("CONDUCTANCE")
    if model.viscosity[1] and any(entry.uniform is None for entry in physics):
        inputs.append("SPEED")
    stresses = [f"{name}_{pair}" for name in tensors for pair in pairs]
    sums = [f"G_{pair}" for pair in pairs] + [f"FORCE_{a}" for a in axes] + ["LAPLACE"]
    sums += ["TENSILE", "DRIVE"]
    if model.hourglass:
        stresses += [f"PULL_{a}" for a in axes]
        sums += [f"SPREAD_{a}" for a in axes]

    sweeps = [_sweeps(model, stencil, tiling, entry, tensors, lanes) for entry in physics]
    return Lattice(
        tiling=tiling,
        ring=plan_ring(tiling, stencil.reach, 64 // size),
        inputs=inputs,
        stresses=stresses,
        sums=sums,
        sweeps=sweeps,
    )


def _sweeps(
    model: Model,
    stencil: Stencil,
    tiling: Tiling,
    physics: Physics,
    tensors: Sequence[str],
    lanes: int,
) -> Sweeps:
    axes = _AXES[: model.dimension]
    strain, force = [], []
    for a in axes:
        sums = {f"G_{a}{b}": [Term(f"U_{a}", k)] for k, b in enumerate(axes)}
        terms = [Term(f"{name}_{a}{b}", k) for name in tensors for k, b in enumerate(axes)]
        if model.hourglass:
            sums[f"SPREAD_{a}"] = [Term(f"U_{a}", wide=True)]
            terms.append(Term(f"PULL_{a}", wide=True))
        strain.append(sums)
        force.append({f"FORCE_{a}": terms})
    if physics.material.fracture:
        strain.append({"LAPLACE": [Term("DAMAGE")]})
    first, second = (
        [plan_block(sums, stencil, tiling, model.spacing, lanes) for sums in stage]
        for stage in (strain, force)
    )
    return Sweeps(first, second)

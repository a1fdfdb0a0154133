"""The figures of the suite, in groups. The trials of a group are run in turns."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from sphrac.bench.trials import Baseline, Build, Recorded, Run, Trial
from sphrac.errors import UsageError


@dataclass(frozen=True)
class Figure:
    """A key of a trial's sample, divided by that of the trial `over` if there is one."""

    name: str
    trial: Trial
    over: Trial | None = None
    key: str = "rate"
    unit: str = "x"


@dataclass(frozen=True)
class Inputs:
    baselines: Sequence[str] = ()
    paper: Path | None = None


@dataclass(frozen=True)
class Group:
    figures: Callable[[Inputs], Iterator[Figure]]
    once: bool = False  # its figures do not need repeats
    on_request: bool = False


_PLATE, _BLOCK = Run("bench-2d", 150), Run("bench-3d", 50)
_BY_DIMENSION = {2: _PLATE, 3: _BLOCK}
_REAL_CASES = {
    "branching": _PLATE,
    "bending-symmetric": _PLATE,
    "bending-holes": _PLATE,
    "impact": replace(_BLOCK, steps=25),
}
"""Each with the run that it is compared to."""


def _box(run: Run, *millimetres: float) -> Run:
    corner = json.dumps([f"{length} mm" for length in millimetres])
    return run.changed(f"bodies.block.shape.box.max={corner}")


def _hollow(run: Run, dimension: int, outer: float, inner: float) -> Run:
    ball = f'{{ ball = {{ center = {[0] * dimension}, radius = "%s mm" }} }}'
    return run.changed(
        f"bodies.block.shape={ball % outer}", f"bodies.block.remove=[{ball % inner}]"
    )


def _speed(inputs: Inputs) -> Iterator[Figure]:
    single = replace(_PLATE, steps=2 * _PLATE.steps).changed("build.precision=single")
    cases = [(2, "double", _PLATE), (2, "single", single), (3, "double", _BLOCK)]
    builds = product(cases, ("avx512", "avx2"), ("clang", "gcc"))
    for (dimension, precision, run), isa, compiler in builds:
        name = f"{run.case}, {precision}, {isa}, {compiler}"
        yield from _multiples(name, replace(run, isa=isa, compiler=compiler), dimension, inputs)


def _cloud(inputs: Inputs) -> Iterator[Figure]:
    for dimension, run in _BY_DIMENSION.items():
        cloud = replace(run, steps=run.steps * 2 // 5).changed("build.layout=cloud")
        yield from _multiples(f"{run.case}, cloud layout", cloud, dimension, inputs)


def _multiples(name: str, run: Run, dimension: int, inputs: Inputs) -> Iterator[Figure]:
    yield Figure(name, run, key="million_rate", unit="M particle-steps/s")
    commands: Sequence[str | None] = inputs.baselines
    for command in commands or [None]:
        yield Figure(f"{name} / {command or 'baseline'}", run, Baseline(command, dimension))


def _parallel(inputs: Inputs) -> Iterator[Figure]:
    for one in _BY_DIMENSION.values():
        threads, ranks = replace(one, threads=2), replace(one, ranks=2)
        yield Figure(f"{one.case}, two threads / one", threads, one)
        yield Figure(f"{one.case}, two ranks / two threads", ranks, threads)


def _cases(inputs: Inputs) -> Iterator[Figure]:
    for name, bench in _REAL_CASES.items():
        yield Figure(f"{name}, first steps / {bench.case}", replace(bench, case=name), bench)


def _paper(inputs: Inputs) -> Iterator[Figure]:
    for name, bench in _REAL_CASES.items():
        whole = Recorded(None)
        if inputs.paper and (path := inputs.paper / name / "summary.json").is_file():
            text = path.read_text(encoding="utf-8")
            try:
                summary = json.loads(text)
                threads, ranks, status = (summary[key] for key in ("threads", "ranks", "status"))
            except (ValueError, LookupError, TypeError):
                raise UsageError(f"{path} is not the summary of a run") from None
            whole = Recorded(text if status == "finished" else None)
            bench = replace(bench, threads=threads, ranks=ranks)
        yield Figure(f"{name}, whole run / {bench.case} (not interleaved)", whole, bench)
        yield Figure(f"{name}, time in output", whole, key="output_percent", unit="%")


def _laws(inputs: Inputs) -> Iterator[Figure]:
    yield Figure("3D, svk / neo-hookean", _BLOCK.changed("materials.glass.law=svk"), _BLOCK)
    yield Figure("3D, custom / neo-hookean", replace(_BLOCK, case="bench-custom"), _BLOCK)


def _formats(inputs: Inputs) -> Iterator[Figure]:
    for name in ("branching", "impact"):
        run = replace(_REAL_CASES[name], case=name)
        old, new = (run.changed(f"model.surface={surface}") for surface in ("plain", "fitted"))
        label = f"{name}, format 2 / format 1: time to the same simulated time"
        yield Figure(label, old.changed("format=1"), new, "pace")
    for run in _BY_DIMENSION.values():
        short = replace(run, steps=2).changed("format=2", "model.hourglass=0.3")
        label = f"{run.case}, format 2, peak memory"
        yield Figure(label, short, key="bytes_per_particle", unit="B/particle")


def _options(inputs: Inputs) -> Iterator[Figure]:
    cohesive = (
        "materials.glass.fracture.model=cohesive",
        "materials.glass.fracture.strength=5 MPa",
    )
    for dimension, bench in _BY_DIMENSION.items():
        run = bench.changed("format=2", "model.hourglass=0.3")
        low, high = [0] * dimension, [0.09, 0.036] if dimension == 2 else [0.0064, 0.0054, 0.0042]
        refined = run.changed(f"model.refine={{ min = {low}, max = {high} }}")
        yield Figure(f"{run.case}, stretched / uniform", refined, run)
        a, b = '"1 mm", "2 mm"', '"4 mm", "2 mm"'
        corners = [a, b] if dimension == 2 else [f"{a}, 0", f"{b}, 0", f"{b}, 1", f"{a}, 1"]
        cracked = run.changed(f"bodies.block.cracks=[[{', '.join(f'[{x}]' for x in corners)}]]")
        label = f"{run.case} with a crack, cohesive / at2"
        yield Figure(label, cracked.changed(*cohesive), cracked)


def _plane_stress(inputs: Inputs) -> Iterator[Figure]:
    elastic = 'density = 2450, young = "32 GPa", poisson = 0.2'
    brittle = 'fracture = { energy = 3, length = "0.1 mm", split = "%s" }'
    energy = "shear/2 * (J^(-2/3) * I1 - 3) + bulk/2 * ((J^2 - 1)/2 - log(J))"
    laws = {
        "neo-hookean": f'law = "neo-hookean", {brittle % "volumetric"}',
        "neo-hookean, spectral": f'law = "neo-hookean", {brittle % "spectral"}',
        "custom": f'law = "custom", energy = "{energy}"',
        "j2, elastic": 'law = "j2", yield_stress = "1 GPa", hardening = "1 GPa"',
        "j2, flowing": 'law = "j2", yield_stress = "100 Pa", hardening = "1 GPa"',
    }
    for name, law in laws.items():
        run = _PLATE.changed("format=2", f"materials.glass={{ {elastic}, {law} }}")
        label = f"bench-2d, {name}: time in plane stress / plane strain"
        yield Figure(label, run, run.changed("model.plane=stress"))


def _statics(inputs: Inputs) -> Iterator[Figure]:
    for name in ("notched-tension", "notched-beam"):
        whole = Run(name, 0)
        yield Figure(f"{name}, set-up and solution", whole, key="seconds", unit="s")
        commands: Sequence[str | None] = inputs.baselines
        for command in commands or [None]:
            label = f"{name}, in particle-steps of {command or 'baseline'}"
            yield Figure(label, Baseline(command, 2), whole, "per_second", "million")


def _memory(inputs: Inputs) -> Iterator[Figure]:
    shapes = {
        "bench-2d": _PLATE,
        "ring, 1% of its box": _hollow(_PLATE, 2, 300, 298),
        "bench-3d": _BLOCK,
        "shell, 7% of its box": _hollow(_BLOCK, 3, 10, 9.5),
    }
    for name, run in shapes.items():
        short = replace(run, steps=2)
        yield Figure(f"{name}, peak memory", short, key="bytes_per_particle", unit="B/particle")


def _size(inputs: Inputs) -> Iterator[Figure]:
    plate, block = replace(_PLATE, steps=25), replace(_BLOCK, steps=10)
    for small, large in ((plate, _box(plate, 316.2, 126.5)), (block, _box(block, 15.1, 13, 10.3))):
        name = f"{small.case}, ten times the particles"
        yield Figure(f"{name}: time per particle-step", small, large)
        yield Figure(f"{name}: set-up time per particle", large, small, "setup_per_particle")
        yield Figure(f"{name}: set-up time", large, key="setup_seconds", unit="s")


def _build(inputs: Inputs) -> Iterator[Figure]:
    for run in _BY_DIMENSION.values():
        for state in ("cold", "changed", "cached"):
            name = f"{run.case}, generate and compile, {state}"
            yield Figure(name, Build(run.case), key=state, unit="s")


def _large(inputs: Inputs) -> Iterator[Figure]:
    run = _box(replace(_BLOCK, steps=8, ranks=2), 40, 35.4, 35.4)
    for name, key, unit in (
        ("speed", "million_rate", "M particle-steps/s"),
        ("set-up time", "setup_seconds", "s"),
        ("memory per rank", "rank_gigabytes", "GB"),
        ("memory", "bytes_per_particle", "B/particle"),
        ("halo per rank and step", "halo_megabytes", "MB"),
    ):
        yield Figure(f"50 million particles in 3D on two ranks: {name}", run, key=key, unit=unit)


GROUPS = {
    "speed": Group(_speed),
    "cloud": Group(_cloud),
    "parallel": Group(_parallel),
    "cases": Group(_cases),
    "paper": Group(_paper),
    "laws": Group(_laws),
    "formats": Group(_formats),
    "options": Group(_options),
    "plane-stress": Group(_plane_stress),
    "statics": Group(_statics),
    "memory": Group(_memory, once=True),
    "size": Group(_size),
    "build": Group(_build, once=True),
    "large": Group(_large, once=True, on_request=True),
}

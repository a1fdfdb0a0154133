"""`sphrac bench` and the suite: counts, plans and reports. No test depends on a speed."""

import json
import platform
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest

from sphrac import spec
from sphrac.bench import machine, suite
from sphrac.bench.assembly import instrument
from sphrac.bench.figures import GROUPS, Figure, Inputs
from sphrac.bench.outcomes import measure
from sphrac.bench.timing import interleave
from sphrac.bench.traffic import bytes_per_step
from sphrac.bench.trials import Baseline, Run
from sphrac.cli import main
from sphrac.errors import SphracError
from sphrac.resources import RUNTIME, SPECS, TEMPLATES
from sphrac.toolchain import cpu, flags

KERNEL = """
#include SIMD_HEADER
void kernel(real *x, int rounds) {
    vec a = vec_loadu(x), b = vec_loadu(x + 16);
    for (int k = 0; k < rounds; k++) {
        a = vec_max(vec_fma(a, b, b), b);
        if (k % 4 == 0)
            a = vec_sqrt(a) / b;
    }
    vec_store(x, a);
}
"""
CALLER = """
#include "base/real.h"
void kernel(real *x, int rounds);
int main(void) {
    _Alignas(64) real x[32];
    for (int k = 0; k < 32; k++)
        x[k] = 1;
    kernel(x, 100);
    return !(x[0] > 5.56 && x[0] < 5.57);
}
"""


@pytest.mark.parametrize(
    ("isa", "precision", "compiler", "lanes"),
    [
        ("scalar", "double", "gcc", 1),
        ("avx2", "single", "gcc", 8),
        ("avx512", "double", "clang", 8),
        ("neon", "single", "aarch64-linux-gnu-gcc", 4),
    ],
)
def test_instrumented_code_counts_exactly_and_computes_the_same(
    isa, precision, compiler, lanes, tmp_path
):
    emulator = ["qemu-aarch64"] * (isa == "neon" and platform.machine() != "aarch64")
    for tool in [compiler, *emulator]:
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    if not emulator and (reason := machine.lack(isa=isa)):
        pytest.skip(reason)

    def call(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    command = [compiler, *(flag for flag in flags.common(precision) if flag != "-fopenmp")]
    family = "clang" if compiler == "clang" else "gcc"
    command += [*flags.kernel(family, isa), f"-I{RUNTIME}", f'-DSIMD_HEADER="simd/{isa}.h"']
    (tmp_path / "kernel.c").write_text(KERNEL)
    (tmp_path / "caller.c").write_text(CALLER)
    assembly = call(*command, "-ftrapping-math", "-S", "kernel.c", "-o", "-").stdout
    target = call(compiler, "-dumpmachine").stdout
    (tmp_path / "kernel.s").write_text(instrument(assembly, target))
    sources = ["caller.c", "kernel.s", TEMPLATES / "bench/counters.c"]
    call(*command, "-w", *["-static"] * len(emulator), *sources, "-lm")
    _, operations, instructions = call(*emulator, "./a.out").stderr.split()
    assert int(operations) == lanes * (100 * 2 + 25 * 2)
    assert 250 < int(instructions) < 2000


def test_bytes_follow_the_fields():
    def of(name, *overrides):
        return bytes_per_step(spec.load(SPECS / f"{name}.toml", overrides))

    assert of("bench-2d") == 8 * 2 * (5 + 2) + 1
    assert of("bench-3d") == 8 * 2 * (7 + 2) + 1
    assert of("bench-2d", "build.precision=single") == of("bench-2d") / 2
    assert of("bench-2d", "build.layout=cloud") > of("bench-2d") + 20 * (8 + 4)


def test_rounds_take_turns():
    order = []
    jobs = {name: lambda name=name: order.append(name) or len(order) for name in "abc"}
    assert interleave(jobs, 3, print)["a"] == [1, 6, 7]
    assert "".join(order) == "abccbaabc"


def test_bench_reports_a_spec(tiny_spec, capsys):
    absent = next(isa for isa in machine.INSTRUCTION_SETS if isa not in cpu.instruction_sets())
    isas = list(dict.fromkeys(["scalar", cpu.resolve("native")]))
    compiler = "clang" if machine.lack(compiler="clang") is None else "gcc"
    options = [f"--isa={isa}" for isa in [*isas, absent]]
    options += [f"--compiler={compiler}", "--compiler=no-such-cc", "--threads=1", "--threads=4000"]
    options += ["--set=build.precision=double", "--repeats=2", "--seconds=1e-6"]
    assert main(["bench", "tiny.toml", *options]) == 0

    printed, out = capsys.readouterr().out, tiny_spec.parent / "out/tiny"
    for skipped in (absent, "no-such-cc", "4000 threads"):
        assert f"skipped {skipped}: " in printed
    assert (out / "bench.png").read_bytes().startswith(b"\x89PNG")
    report = json.loads((out / "bench.json").read_text())
    assert report["format"] == 1 and len(report["skipped"]) == 3
    assert [row["isa"] for row in report["rows"]] == isas
    scalar, widest = report["rows"][0], report["rows"][-1]
    assert scalar["speedup"] == 1
    assert 100 < scalar["operations"] < scalar["instructions"] * 2
    assert 0.5 < widest["operations"] / scalar["operations"] < 3
    assert widest["instructions"] <= scalar["instructions"]
    for row in report["rows"]:
        assert (row["particles"], row["steps"], len(row["rates"])) == (240, 20, 2)
        assert row["roof"] == min(row["peak_flops"], row["bandwidth"] * row["intensity"])


def test_bench_refuses_before_writing(tiny_spec, capsys):
    assert main(["bench", "tiny.toml", "--set", "model.spacing=-1"]) == 2
    assert main(["bench", "tiny.toml", "--compiler", "no-such-cc"]) == 1
    assert "nothing is left to measure" in capsys.readouterr().err
    assert not (tiny_spec.parent / "out").exists()


def test_every_run_of_the_suite_is_a_valid_spec():
    figures = [figure for group in GROUPS.values() for figure in group.figures(Inputs())]
    assert len({figure.name for figure in figures}) == len(figures)
    trials = [trial for figure in figures for trial in (figure.trial, figure.over)]
    for case, overrides in {(t.case, t.overrides) for t in trials if isinstance(t, Run)}:
        spec.load(SPECS / f"{case}.toml", overrides)


@dataclass(frozen=True)
class Given:
    """A trial with these rates, one for each round; without any, it fails."""

    rates: tuple[float, ...]

    def prepare(self, stack):
        left = list(self.rates)

        def job():
            if not left:
                raise SphracError("it broke")
            return {"rate": left.pop(0)}

        return job


def python(code):
    return shlex.join([sys.executable, "-c", code])


def test_ratios_are_medians_of_rounds_and_faults_stay_apart():
    ours = Given((6e6, 60e6, 12e6))
    figures = [
        Figure("paired", ours, Given((3e6, 20e6, 1e6))),
        Figure("baseline", ours, Baseline(python("import sys; print(sys.argv[1], 'M/s')"), 3)),
        Figure("none", ours, Baseline(None, 3)),
        Figure("garbled", ours, Baseline(python("print('fast')"), 3)),
        Figure("broken", Given(()), ours),
    ]
    found = measure(figures, 3, 1, print)
    assert [outcome.value for outcome in found] == [3, 4, None, None, None]
    assert [outcome.status for outcome in found[2:]] == ["skipped", "failed", "failed"]
    assert "'fast'" in found[3].reason


def test_suite_prints_rows_and_json(tmp_path, monkeypatch, capsys):
    load, small = spec.load, ['bodies.block.shape.box.max=["2 mm", "1 mm"]']
    monkeypatch.setattr(spec, "load", lambda path, overrides: load(path, [*overrides, *small]))
    summary = {"status": "finished", "threads": 1, "ranks": 1, "particles": 1000, "steps": 9}
    summary |= {"step_seconds": 9, "output_seconds": 1, "setup_seconds": 1}
    summary |= {"peak_memory": 1, "halo_bytes": 0, "time": 1}
    (tmp_path / "branching").mkdir()
    (tmp_path / "branching/summary.json").write_text(json.dumps(summary))
    options = ["--only=paper", f"--paper={tmp_path}", f"--out={tmp_path}", "--length=0.1"]
    assert suite.main(options) == 0

    printed = capsys.readouterr().out
    assert "| branching, time in output | 10 % | 10 to 10 |" in printed
    assert "| impact, time in output | skipped | no finished run under --paper |" in printed
    written = json.loads((tmp_path / "suite.json").read_text())
    recorded, timed = written["figures"][0]["samples"]
    assert written["format"] == 1 and recorded[0]["rate"] == 1000
    assert [(run["particles"], run["steps"]) for run in timed] == [(200, 15)] * 3

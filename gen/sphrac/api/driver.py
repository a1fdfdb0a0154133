"""What can be done with a case: generate, build, check, run. The command line and API share it."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from sphrac.api.capacity import compare_disk, require_memory
from sphrac.api.formats import ADVICE, format_of
from sphrac.case import Case
from sphrac.errors import SphracError, UsageError
from sphrac.files import write_atomically
from sphrac.launch.events import Listener
from sphrac.launch.folder import has_results, locked, refuse_results
from sphrac.launch.placement import place
from sphrac.launch.solver import RunError, Solver, Summary
from sphrac.toolchain import cache, cpu, lookup
from sphrac.toolchain.compiler import compile_project
from sphrac.toolchain.project import SOLVER, Project, assemble, install, is_installed

_SILENT = Listener()


@dataclass(frozen=True)
class Check:
    """What is known of a model before it runs."""

    summary: Summary  # the keys of summary.json, with `steps` as the total
    facts: tuple[tuple[str, str], ...]  # derived constants, as name and text
    picture: Path | None


def generate(case: Case, out: Path, *, force: bool = False) -> Path:
    """Write the C project; returns its folder."""
    project = assemble(case)
    with locked(out):
        return _replace_source(project, out, force)


def build(
    case: Case, out: Path, *, force: bool = False, mpi: bool = False, listener: Listener = _SILENT
) -> Path:
    """Write the C project with its solver; returns the solver."""
    project, toolchain = _prepare(case, listener, mpi=mpi)
    with _compiled(project, toolchain.result(), listener) as binary, locked(out):
        return _copy_solver(binary, _replace_source(project, out, force))


@contextmanager
def scratch_solver(
    case: Case, *, compiler: str | None = None, ranks: int = 1, listener: Listener = _SILENT
) -> Iterator[Solver]:
    """A solver in a temporary folder, where `solver.run(force=True)` also puts its results."""
    cpu.require(case.build.isa)
    project, toolchain = _prepare(case, listener, mpi=ranks > 1, compiler=compiler)
    with _compiled(project, toolchain.result(), listener) as binary:
        yield Solver(binary, case.origins, listener, ranks)


def check(
    case: Case,
    *,
    picture: Path | None = None,
    threads: int | None = None,
    ranks: int = 1,
    listener: Listener = _SILENT,
) -> Check:
    """Set the model up without running it. Writes nothing but `picture`, if that is given."""
    _require_machine(case, threads, ranks)
    _advise(case, listener)
    project, toolchain = _prepare(case, listener, mpi=ranks > 1)
    with _compiled(project, toolchain.result(), listener) as binary, cache.scratch() as preview:
        listener.stage("Checking the model")
        solver = Solver(binary, case.origins, listener, ranks)
        summary = solver.check(threads=threads, preview=preview if picture else None)
        if picture:
            from sphrac.plot import setup_picture

            listener.stage("Drawing the set-up")
            picture.parent.mkdir(parents=True, exist_ok=True)
            picture = setup_picture(preview, case, picture)
    frames = compare_disk(case, summary, picture.parent if picture else Path(), listener)
    return Check(summary, (*project.facts, frames), picture)


def run(
    case: Case,
    out: Path,
    *,
    threads: int | None = None,
    ranks: int = 1,
    resume: bool = False,
    force: bool = False,
    precheck: bool = True,
    picture: bool = True,
    listener: Listener = _SILENT,
) -> Summary:
    """Build and run. `out` gains at most a lock unless the model and any checkpoint are accepted.

    Without `precheck`, src/ is written before the solver has accepted the model.
    """
    if resume and force:
        raise UsageError("--resume keeps the earlier results and --force deletes them: choose one")
    _require_machine(case, threads, ranks)
    if not resume:
        _advise(case, listener)
    project, toolchain = _prepare(case, listener, mpi=ranks > 1)
    with ExitStack() as stack:

        def claim() -> None:
            stack.enter_context(locked(out))
            if not (resume or force):
                refuse_results(out)

        existed = out.exists()
        if existed:  # a refusal need not wait for the compiler
            claim()
        binary = stack.enter_context(_compiled(project, toolchain.result(), listener))
        accepted = False

        def accept(found: Summary) -> None:
            nonlocal accepted
            compare_disk(case, found, out, listener, refuse=True)
            if not existed:
                claim()
            install(project, out / "src", force=force)
            _copy_solver(binary, out / "src")
            if force and has_results(out):
                _remove_pictures(out)
            accepted = True

        if not (precheck or resume):
            accept({})
        listener.stage("Setting up")
        try:
            summary = Solver(binary, case.origins, listener, ranks).run(
                out,
                threads=threads,
                resume=resume,
                force=force,
                locked=True,
                on_ready=None if accepted else accept,
            )
        except RunError as error:
            # A scheduler's signal leaves little time, and Ctrl-C asks for the prompt.
            if picture and accepted and not error.interrupt and (out / "results.xdmf").exists():
                try:
                    _draw(out, case, listener)
                except (SphracError, OSError) as second:
                    listener.note(f"phase.png was not drawn: {second}")
            raise
        if picture:
            _draw(out, case, listener)
    return summary


def _require_machine(case: Case, threads: int | None, ranks: int) -> None:
    cpu.require(case.build.isa)
    place(threads, ranks)
    require_memory(case, ranks)


def _advise(case: Case, listener: Listener) -> None:
    if format_of(case) == 1:
        listener.note(ADVICE)


def _prepare(
    case: Case, listener: Listener, *, mpi: bool, compiler: str | None = None
) -> tuple[Project, Future[lookup.Toolchain]]:
    """Generate the project, and look for the compiler meanwhile."""
    listener.stage("Generating")
    with ThreadPoolExecutor(1) as pool:
        toolchain = pool.submit(lookup.find, compiler, mpi=mpi)
        return assemble(case), toolchain


@contextmanager
def _compiled(project: Project, toolchain: lookup.Toolchain, listener: Listener) -> Iterator[Path]:
    """The project's solver, in src/ of a temporary folder."""
    listener.stage(f"Compiling for {project.isa} with {Path(toolchain.compiler[0]).name}")
    with cache.scratch() as folder:
        install(project, folder / "src")
        yield compile_project(project, folder / "src", toolchain, listener.note)


def _replace_source(project: Project, out: Path, force: bool) -> Path:
    source = out / "src"
    if has_results(out) and not force and not is_installed(project, source):
        raise UsageError(
            f"{source} is the record of the results beside it: --force replaces it, "
            "--out chooses another folder"
        )
    install(project, source, force=force)
    return source


def _copy_solver(binary: Path, source: Path) -> Path:
    write_atomically(source / SOLVER, binary.read_bytes(), executable=True)
    return source / SOLVER


def _remove_pictures(out: Path) -> None:
    """Pictures of the results that are about to go would pass for pictures of the new ones."""
    from sphrac.plot.outputs import COMPARISON, OUTPUTS

    for name in (*OUTPUTS, *COMPARISON):
        (out / name).unlink(missing_ok=True)


def _draw(out: Path, case: Case, listener: Listener) -> None:
    from sphrac.plot import phase_picture

    listener.stage("Drawing phase.png")
    phase_picture(out, case)

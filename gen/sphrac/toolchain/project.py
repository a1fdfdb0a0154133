"""The self-contained C project of a case, and how it replaces an earlier one on disk."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from sphrac.errors import UsageError
from sphrac.files import write_atomically
from sphrac.resources import VERSION
from sphrac.toolchain import cpu, flags, units
from sphrac.toolchain.lookup import CONFIGURE

if TYPE_CHECKING:
    from sphrac.case import Case

MANIFEST = "manifest.json"
SOLVER = "solver"
_FORMAT = 1


@dataclass(frozen=True)
class Project:
    files: Mapping[str, bytes]  # by path inside src/
    sources: tuple[str, ...]
    headers: tuple[str, ...]
    isa: str
    precision: str
    layout: str
    facts: tuple[tuple[str, str], ...]  # derived constants, as name and text
    units: Mapping[str, list[str]] = field(default_factory=dict)  # files that include sources

    @property
    def compiled(self) -> list[str]:
        return _compiled(self.sources, self.units)


def _compiled(sources: tuple[str, ...], joined: Mapping[str, list[str]]) -> list[str]:
    """What the compiler is given: the units, and the sources that are in none."""
    return sorted({*sources, *joined}.difference(*joined.values()))


def assemble(case: Case) -> Project:
    """Generate the C and add the Makefile, the resolved spec, its inputs and the manifest."""
    from sphrac.generate import environment, generate
    from sphrac.toolchain.bytecode import Bytecode

    environment().bytecode_cache = Bytecode()
    isa, precision = cpu.resolve(case.build.isa), case.build.precision
    generated = generate(case, isa)
    files = dict(generated.files)
    sources = tuple(sorted(name for name in files if name.endswith(".c")))
    headers = tuple(sorted(name for name in files if name.endswith((".h", ".inc"))))
    joined = units.join(files, partial(_level, case))
    files |= {name: units.text(members, files) for name, members in joined.items()}
    template = environment().get_template("project/Makefile.j2")
    makefile = template.render(
        version=VERSION,
        compilers=flags.COMPILERS,
        common=flags.common(precision),
        kernel={family: flags.kernel(family, isa) for family in flags.FAMILIES},
        plain=flags.PLAIN,
        levels=flags.LEVELS,
        sources=_compiled(sources, joined),
        included=sorted(name for members in joined.values() for name in members),
        headers=headers,
    )
    files["Makefile"] = (makefile.rstrip() + "\n").encode()
    files[CONFIGURE.name] = CONFIGURE.read_bytes()
    files["spec.toml"] = case.resolved.encode()
    for name, content in case.files.items():
        if name in files or name in (MANIFEST, SOLVER) or not _is_inside(name):
            raise UsageError(f"the input file {name} cannot be kept in src/ under that name")
        files[name] = content
    files[MANIFEST] = _manifest(
        {name: _digest(content) for name, content in files.items()},
        isa=isa,
        precision=precision,
        layout=generated.layout,
        model_hash=generated.model_hash,
    )
    facts = tuple(generated.facts)
    return Project(files, sources, headers, isa, precision, generated.layout, facts, joined)


def _level(case: Case, folder: str) -> str:
    if folder.startswith("contact"):
        return "full" if case.contacts else "idle"
    if folder == "run/statics":
        return "full" if case.time.mode == "static" or case.time.preload else "idle"
    return "light"


def is_installed(project: Project, folder: Path) -> bool:
    """Whether `folder` holds exactly this project."""
    return all(_read(folder / name) == content for name, content in project.files.items())


def install(project: Project, folder: Path, *, force: bool = False) -> None:
    """Write the project, touching no file but those that the folder's manifest lists.

    A listed file that was edited since is replaced only with `force`.
    """
    listed = _listed(folder)
    present = {name: _read(folder / name) for name in {*project.files, *listed, SOLVER}}
    changed = sorted(name for name in present if present[name] != project.files.get(name))
    if changed in ([], [SOLVER]):
        return
    for name in changed:
        content = present[name]
        if content is None or (listed and name in (MANIFEST, SOLVER)):
            continue
        if name not in listed:
            raise UsageError(
                f"{folder / name} was not written by sphrac; move it, or choose another --out"
            )
        if listed[name] not in ("", _digest(content)) and not force:
            raise UsageError(f"{folder / name} has been edited; --force replaces it")

    # Until the last write the manifest claims old and new files alike, so that the next call
    # can finish one that was cut short.
    changed = [name for name in changed if name not in (MANIFEST, SOLVER)]
    write_atomically(folder / MANIFEST, _manifest({**listed, **dict.fromkeys(changed, "")}))
    (folder / SOLVER).unlink(missing_ok=True)
    for name in [*changed, MANIFEST]:
        if name in project.files:
            write_atomically(folder / name, project.files[name])
        else:
            (folder / name).unlink()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _manifest(hashes: Mapping[str, str], **facts: str) -> bytes:
    head = {"format": _FORMAT, "generator": "sphrac", "version": VERSION, **facts}
    return (json.dumps({**head, "files": dict(sorted(hashes.items()))}, indent=2) + "\n").encode()


def _listed(folder: Path) -> dict[str, str]:
    """The hashes of the folder's manifest; none if that is absent or another program's."""
    try:
        manifest = json.loads(_read(folder / MANIFEST) or b"")
        if manifest["generator"] != "sphrac":
            return {}
        if manifest["format"] > _FORMAT:
            raise UsageError(f"{folder} is from a newer sphrac; choose another --out")
        return {name: digest for name, digest in manifest["files"].items() if _is_inside(name)}
    except (ValueError, LookupError, TypeError, AttributeError):
        return {}


def _is_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return bool(path.parts) and not path.is_absolute() and ".." not in path.parts


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None

"""Compile the files of a runtime folder together: a hundred starts of the compiler, and as many
readings of the same headers, would take longer than the code itself.

Files that give one name to different things are put into different units.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from sphrac.toolchain import cache

_OWN_FLAGS = ("runtime/base/comm.c", "runtime/base/build_info.c")
_ALONE = (*_OWN_FLAGS, "runtime/base/sum.c", "runtime/layout/lattice/rings.c")  # fully optimised
_NO_CODE = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.DOTALL)
_MACRO = re.compile(r"^#\s*define\s+(\w+)", re.MULTILINE)


def join(
    files: Mapping[str, bytes], level_of: Callable[[str], str] = lambda folder: "full"
) -> dict[str, list[str]]:
    """The sources of each unit, by the unit's path. The other sources are compiled alone.

    A unit's name begins with its folder's level: see `flags.LEVELS`.
    """
    runtime = {name: files[name] for name in sorted(files) if name.startswith("runtime/")}
    key = cache.key(Path(__file__).read_bytes(), *runtime, *runtime.values())
    if not (stored := cache.get(key)):
        stored = json.dumps(
            _group({name: text.decode() for name, text in runtime.items()})
        ).encode()
        cache.put(key, stored)
    return {
        f"units/{level_of(folder)}_{folder.replace('/', '_')}_{index}.c": sources
        for folder, units in json.loads(stored).items()
        for index, sources in enumerate(units)
    }


def text(sources: list[str], files: Mapping[str, bytes]) -> bytes:
    lines = ["/* Files that are compiled together, to save time. */"]
    for name in sources:
        lines.append(f'#include "{name}"')
        lines += [f"#undef {macro}" for macro in _MACRO.findall(files[name].decode())]
    return "\n".join([*lines, ""]).encode()


def _declared(source: str) -> set[str]:
    """The names that a file declares outside its functions."""
    code = re.sub(r"(?m)^#(?:.*\\\n)*.*", "", _NO_CODE.sub(" ", source))
    names = set(_MACRO.findall(source)) | set(re.findall(r"(?m)^\w[^(\n]*\(\*(\w+)\)", code))
    depth, enumerating, before = 0, False, ""
    for token in re.findall(r"\w+|[(){}\[\]=;,]", code):
        if depth <= enumerating and token in "({}[=;," and before.isidentifier():
            names.add(before)
        depth += (token in "({[") - (token in ")}]")
        if depth == 0:
            enumerating = token == "enum" or (enumerating and token not in "(;}")
        before = token
    return names - {"struct", "union", "enum", "__attribute__", "_Static_assert", "_Alignas"}


@dataclass
class _Unit:
    sources: list[str] = field(default_factory=list)
    private: set[str] = field(default_factory=set)  # declared by a source and none of its headers
    seen: set[str] = field(default_factory=set)  # declared by a source or by a header


def _group(files: Mapping[str, str]) -> dict[str, list[list[str]]]:
    declared = {name: _declared(source) for name, source in files.items()}
    folders: dict[str, list[_Unit]] = {}
    for name in files:
        if not name.endswith(".c") or name in _ALONE or name.count("/") < 2:
            continue
        shared = set().union(*(declared[header] for header in _headers(name, files)))
        private, seen = declared[name] - shared, declared[name] | shared
        units = folders.setdefault("/".join(name.split("/")[1:-1]), [])
        unit = next((x for x in units if not (x.private & seen or x.seen & private)), None)
        if unit is None:
            units.append(unit := _Unit())
        unit.sources.append(name)
        unit.private |= private
        unit.seen |= seen
    return {folder: [unit.sources for unit in units] for folder, units in folders.items()}


def _headers(name: str, files: Mapping[str, str]) -> list[str]:
    """What a file includes of the runtime, directly or not."""
    found = [name]
    for path in found:
        included = (f"runtime/{x}" for x in re.findall(r'#include "(.*?)"', files[path]))
        found += [header for header in included if header in files and header not in found]
    return found[1:]

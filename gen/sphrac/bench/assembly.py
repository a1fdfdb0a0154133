"""Make a compiler's assembly count the instructions and floating-point operations that it runs.

Each straight run of instructions first adds its totals to `sph_counters` of
templates/bench/counters.c, and leaves the registers and flags as they were.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from sphrac.errors import SphracError

_LABEL = re.compile(r"[\w.$]+:")
_INSTRUCTION = re.compile(r"\s+([a-z][\w.]*)\s*([^#/]*)")
_ONCE_A_FILE = re.compile(r"\s*\.(file|ident|addrsig)")

_X86_ARITHMETIC = re.compile(
    r"v?(?:(?P<fused>fn?m(?:add|sub)+\d*)|add|sub|addsub|mul|div|sqrt|rcp\d*|rsqrt\d*)"
    r"(?P<packing>[ps])(?P<type>[sd])"
)
_ARM_ARITHMETIC = re.compile(r"f(?:(?P<fused>ml[as]|n?m(?:add|sub))|add|sub|abd|n?mul|div|sqrt)")


def _x86_operations(mnemonic: str, operands: str) -> int:
    found = _X86_ARITHMETIC.fullmatch(mnemonic)
    if not found:
        return 0
    width = 64 if "%zmm" in operands else 32 if "%ymm" in operands else 16
    lanes = width // (4 if found["type"] == "s" else 8) if found["packing"] == "p" else 1
    return lanes * (2 if found["fused"] else 1)


def _x86_count(operations: int, instructions: int) -> list[str]:
    lines = ["movq %rax, sph_counters+16(%rip)"]
    for offset, amount in ((0, operations), (8, instructions)):
        counter = f"sph_counters+{offset}(%rip)"
        lines += [f"movq {counter}, %rax", f"leaq {amount}(%rax), %rax", f"movq %rax, {counter}"]
    return [*lines, "movq sph_counters+16(%rip), %rax"]


def _arm_operations(mnemonic: str, operands: str) -> int:
    found = _ARM_ARITHMETIC.fullmatch(mnemonic)
    if not found:
        return 0
    lanes = re.match(r"v\d+\.(\d)", operands)
    return (int(lanes[1]) if lanes else 1) * (2 if found["fused"] else 1)


def _arm_count(operations: int, instructions: int) -> list[str]:
    lines = ["stp x0, x1, [sp, #-16]!", "adrp x0, sph_counters", "add x0, x0, :lo12:sph_counters"]
    for offset, amount in ((0, operations), (8, instructions)):
        lines.append(f"ldr x1, [x0, #{offset}]")
        lines += [f"add x1, x1, #{part}" for part in (amount & ~0xFFF, amount & 0xFFF) if part]
        lines.append(f"str x1, [x0, #{offset}]")
    return [*lines, "ldp x0, x1, [sp], #16"]


@dataclass(frozen=True)
class _Architecture:
    jumps: re.Pattern[str]
    operations: Callable[[str, str], int]
    count: Callable[[int, int], list[str]]


_X86 = _Architecture(re.compile(r"j\w+|callq?|retq?|notrack"), _x86_operations, _x86_count)
_ARM = _Architecture(
    re.compile(r"b|b\.?(eq|ne|[cv][cs]|h[si]|l[oste]|g[te]|mi|pl)|bl|bl?r|ret|[ct]bn?z"),
    _arm_operations,
    _arm_count,
)
_ARCHITECTURES = {"x86_64": _X86, "amd64": _X86, "aarch64": _ARM}


def instrument(assembly: str, target: str) -> str:
    """`target` is the compiler's triple. The result is fit for `.include` in a C file."""
    architecture = _ARCHITECTURES.get(target.partition("-")[0])
    if architecture is None:
        raise SphracError(f"the instructions of {target} are not known")
    lines: list[str] = []
    blocks: dict[int, list[int]] = {}  # by first line: the operations of each instruction
    block: list[int] | None = None
    for line in assembly.splitlines():
        if _ONCE_A_FILE.match(line):
            continue
        if _LABEL.match(line):
            block = None
        elif found := _INSTRUCTION.match(line):
            if block is None:
                block = blocks[len(lines)] = []
            block.append(architecture.operations(found[1], found[2]))
            if architecture.jumps.fullmatch(found[1]):
                block = None
        lines.append(line)
    for first, block in blocks.items():
        counting = architecture.count(sum(block), len(block))
        lines[first] = "".join(f"\t{line}\n" for line in counting) + lines[first]
    return "\n".join([*lines, "\t.text", ""])

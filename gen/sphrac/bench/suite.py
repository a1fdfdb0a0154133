"""`python -m sphrac.bench.suite`: sphrac's performance figures, as Markdown rows and JSON."""

from __future__ import annotations

import json
import shlex
import shutil
import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from sphrac.bench.arguments import count, positive
from sphrac.bench.figures import GROUPS, Inputs
from sphrac.bench.machine import processor
from sphrac.bench.outcomes import Outcome, measure
from sphrac.errors import SphracError, UsageError
from sphrac.files import write_atomically
from sphrac.resources import VERSION
from sphrac.toolchain import cpu, lookup

FORMAT = 1


def _command(text: str) -> str:
    if not shutil.which("".join(shlex.split(text)[:1])):
        raise ArgumentTypeError(f"{text!r} does not start with a program that can be run")
    return text


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="python -m sphrac.bench.suite", description="Measure sphrac's performance figures."
    )
    add = parser.add_argument
    add("--only", nargs="+", action="extend", choices=GROUPS, help="default: all but large")
    add(
        "--baseline",
        type=_command,
        action="append",
        default=[],
        metavar="COMMAND",
        help="is called with 2 or 3, and prints million particle-steps/s first; may be repeated",
    )
    add("--paper", type=Path, metavar="DIR", help="the output folder of `make paper`")
    add("--repeats", type=count, default=3, metavar="N", help="rounds of a group; default: 3")
    add("--length", type=positive, default=1, metavar="FACTOR", help="on the steps of every run")
    add("--out", type=Path, default=Path("out/bench"), metavar="DIR", help="default: out/bench")
    return parser


def _row(outcome: Outcome) -> str:
    if outcome.value is None:
        cells = [outcome.status, " ".join(outcome.reason.splitlines()[:1])]
    else:
        low, value, high = (
            f"{float(f'{x:.3g}'):g}"
            for x in (min(outcome.rounds), outcome.value, max(outcome.rounds))
        )
        cells = [f"{value} {outcome.unit}", f"{low} to {high}" * (len(outcome.rounds) > 1)]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in [outcome.figure, *cells]) + " |"


def _say(group: str, text: str) -> None:
    print(f"{group}: {text}", file=sys.stderr, flush=True)


def _run(args: Namespace) -> int:
    if args.paper and not args.paper.is_dir():
        raise UsageError(f"--paper: there is no folder {args.paper}")
    names = args.only or [name for name, group in GROUPS.items() if not group.on_request]
    inputs = Inputs(args.baseline, args.paper)
    plan = {name: list(GROUPS[name].figures(inputs)) for name in names}
    args.out.mkdir(parents=True, exist_ok=True)
    machine = {"processor": processor(), "cores": cpu.cores(), "compiler": lookup.find().version}
    print("{processor}, {cores} cores, {compiler}\n".format_map(machine))
    print("| Figure | Median | Range |\n|---|---|---|", flush=True)
    found: list[dict[str, Any]] = []
    for name, figures in plan.items():
        repeats = 1 if GROUPS[name].once else args.repeats
        for outcome in measure(figures, repeats, args.length, partial(_say, name)):
            print(_row(outcome), flush=True)
            found.append({"group": name, **asdict(outcome)})
        whole = {"format": FORMAT, "version": VERSION, **machine, "figures": found}
        write_atomically(args.out / "suite.json", (json.dumps(whole, indent=2) + "\n").encode())
    print(f"Wrote {args.out / 'suite.json'}", file=sys.stderr)
    return int(any(entry["status"] == "failed" for entry in found))


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        return _run(args)
    except (SphracError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return getattr(error, "exit_status", 1)
    except KeyboardInterrupt:
        print("error: interrupted", file=sys.stderr)
        return 1


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as on Ctrl-C
    sys.exit(main())

"""Bring each run's folder up to date."""

from __future__ import annotations

import json
import shlex
import signal
import subprocess
import sys
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sphrac import spec
from sphrac.case import Case
from sphrac.errors import SphracError, UsageError
from sphrac.paper.runs import Run
from sphrac.results import Results

SPHRAC = [sys.executable, "-m", "sphrac"]


def current_results(run: Run, out: Path) -> Results | None:
    """The results in a run's folder, if they come from the spec that it has now."""
    wanted, folder = spec.load(run.spec, run.overrides), out / run.name
    try:
        # Reading the record again fills in any key that sphrac has gained since.
        recorded = spec.load(folder / "src" / "spec.toml")
        return Results(folder) if _identity(recorded) == _identity(wanted) else None
    except (OSError, SphracError):
        return None


def outcome(run: Run, out: Path) -> Results | str:
    """A run's results, or why there are none."""
    missing = "run with another spec" if (out / run.name / "summary.json").exists() else "not run"
    return current_results(run, out) or missing


def _identity(case: Case) -> dict[str, Any]:
    """The resolved spec, less what does not bear on the results."""
    tables = tomllib.loads(case.resolved)
    del tables["output"]["checkpoint"], tables["build"]["isa"]
    return tables


def arguments(run: Run, out: Path) -> list[str] | None:
    """What to ask of sphrac; None if the run is done."""
    folder, results = out / run.name, current_results(run, out)
    status = results.summary.get("status") if results else None
    if status == "finished":
        return None
    words = ["run", str(run.spec), "--out", str(folder)]
    for key, value in run.overrides.items():
        words += ["--set", f"{key}={json.dumps(value)}"]
    resumable = status == "stopped" and (folder / "checkpoint.h5").is_file()
    return [*words, "--resume" if resumable else "--force"]


def run_all(runs: Sequence[Run], out: Path) -> list[str]:
    """Run what is not done; returns the names of the runs that did not finish."""
    unfinished = []
    for number, run in enumerate(runs, 1):
        words = arguments(run, out)
        action = "done already" if words is None else shlex.join(["sphrac", *words])
        print(f"[{number}/{len(runs)}] {run.name}: {action}", flush=True)
        status = 0 if words is None else _call([*SPHRAC, *words])
        if words and words[-1] == "--resume" and status == UsageError.exit_status:
            print(f"{run.name} cannot be resumed; starting it again", flush=True)
            status = _call([*SPHRAC, *words[:-1], "--force"])
        if status != 0:
            unfinished.append(run.name)
    return unfinished


def _call(command: list[str]) -> int:
    """A signal to stop is passed on, and ends the series once the run has its checkpoint."""
    received = []

    def stop(number: int, frame: object) -> None:
        received.append(number)
        process.send_signal(number)

    # In its own process group the run gets a Ctrl-C once, from here, and not from the terminal too.
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, process_group=0) as process:
        stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        before = {n: signal.signal(n, stop) for n in stops if signal.getsignal(n) != signal.SIG_IGN}
        try:
            status = process.wait()
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
    if received:
        raise KeyboardInterrupt
    return status

"""python -m sphrac.paper"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from sphrac.errors import SphracError
from sphrac.paper.runs import RUNS, select


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m sphrac.paper",
        description="Run the paper's six studies and compare the results with its values.",
        epilog=f"Runs, in their order: {', '.join(run.name for run in RUNS)}.",
    )
    add = parser.add_argument
    add("--slow", action="store_true", help="also pull the plate at 0.2 and 0.1 m/s")
    only = "these runs; * is a wildcard"
    add("--only", action="extend", nargs="+", default=[], metavar="NAME", help=only)
    add("--out", type=Path, default=Path("out/paper"), metavar="DIR", help="default: out/paper")
    add("--report-only", action="store_true", help="run nothing; report the results there are")
    add("--docs", type=Path, metavar="DIR", help="also update DIR/validation.md and DIR/images")
    args = parser.parse_args(argv)
    try:
        return _reproduce(args)
    except (SphracError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status if isinstance(error, SphracError) else 1
    except KeyboardInterrupt:
        print("Stopped; the same command continues from here.", file=sys.stderr)
        return 1


def _reproduce(args: argparse.Namespace) -> int:
    runs = select(args.only, args.slow)

    from sphrac.paper.comparison import STUDIES, compare
    from sphrac.paper.publish import write_docs, write_report
    from sphrac.paper.runner import outcome, run_all

    unfinished = [] if args.report_only else run_all(runs, args.out)
    print("Measuring and drawing", flush=True)
    outcomes = [(run, outcome(run, args.out)) for run in RUNS]
    comparisons = [
        compare(study, {run.label: found for run, found in outcomes if run.study == study})
        for study in STUDIES
    ]
    if missing := [run.name for run, found in outcomes if isinstance(found, str)]:
        print(f"Missing from the report: {', '.join(missing)}")
    print(f"Wrote {write_report(comparisons, args.out)}")
    if args.docs:
        print(f"Wrote {write_docs(comparisons, args.docs)}")
    if unfinished:
        print(f"Did not finish: {', '.join(unfinished)}", file=sys.stderr)
    return 1 if unfinished else 0


if __name__ == "__main__":
    sys.exit(main())

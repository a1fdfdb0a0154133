"""The findings of `sphrac bench`. The names of the fields are the keys of bench.json."""

from __future__ import annotations

from dataclasses import dataclass

FORMAT = 1


@dataclass(frozen=True)
class Row:
    """One build of one case on a number of threads. Amounts are per particle-step."""

    case: str
    layout: str
    particles: int
    isa: str
    precision: str
    compiler: str
    threads: int
    steps: int
    rates: list[float]  # particle-steps per second, by round
    rate: float  # their median
    speedup: float | None  # over scalar, with all else the same
    operations: float | None  # None if they could not be counted
    instructions: float | None
    bytes: float
    peak_flops: float  # of the machine, for this instruction set, precision and threads
    bandwidth: float  # bytes per second

    @property
    def flops(self) -> float | None:
        return self.operations and self.operations * self.rate

    @property
    def intensity(self) -> float | None:
        return self.operations and self.operations / self.bytes

    @property
    def roof(self) -> float | None:
        """The most operations per second that the machine allows at this intensity."""
        return self.intensity and min(self.peak_flops, self.intensity * self.bandwidth)

    @property
    def roof_share(self) -> float | None:
        return self.flops / self.roof if self.flops and self.roof else None

    @property
    def bound(self) -> str | None:
        return ("arithmetic" if self.roof == self.peak_flops else "memory") if self.roof else None


DERIVED = ("flops", "intensity", "roof", "roof_share", "bound")


@dataclass(frozen=True)
class Report:
    processor: str
    cores: int
    compilers: dict[str, str]
    rows: list[Row]
    skipped: list[str]

    def by_case(self) -> dict[str, list[Row]]:
        names = dict.fromkeys(row.case for row in self.rows)
        return {name: [row for row in self.rows if row.case == name] for name in names}

"""Physical dimensions as powers of mass, length and time."""

from __future__ import annotations

from dataclasses import dataclass

from sphrac.expr import limits
from sphrac.expr.errors import ExprError


@dataclass(frozen=True)
class Dimension:
    mass: float = 0
    length: float = 0
    time: float = 0

    def __mul__(self, other: Dimension) -> Dimension:
        return _rounded(self.mass + other.mass, self.length + other.length, self.time + other.time)

    def __truediv__(self, other: Dimension) -> Dimension:
        return self * other**-1

    def __pow__(self, power: float) -> Dimension:
        return _rounded(self.mass * power, self.length * power, self.time * power)

    def __str__(self) -> str:
        if self in _NAMES:
            return _NAMES[self]
        powers = {"kg": self.mass, "m": self.length, "s": self.time}
        factors = [unit if p == 1 else f"{unit}^{p:g}" for unit, p in powers.items() if p]
        return "a quantity in " + "*".join(factors)


def _rounded(*powers: float) -> Dimension:
    """Snap to multiples of 1/5040, so that three cube roots make a whole again."""
    if max(map(abs, powers)) > limits.UNIT_POWER:
        raise ExprError(f"a unit is raised to a power beyond the limit of {limits.UNIT_POWER}")
    return Dimension(*(round(power * 5040) / 5040 for power in powers))


PURE = Dimension()
MASS = Dimension(mass=1)
LENGTH = Dimension(length=1)
TIME = Dimension(time=1)
VELOCITY = LENGTH / TIME
ACCELERATION = VELOCITY / TIME
FORCE = MASS * ACCELERATION
ENERGY = FORCE * LENGTH
PRESSURE = FORCE / LENGTH**2
DENSITY = MASS / LENGTH**3
ENERGY_PER_AREA = ENERGY / LENGTH**2

_NAMES = {
    PURE: "a pure number",
    MASS: "a mass (kg)",
    LENGTH: "a length (m)",
    TIME: "a time (s)",
    VELOCITY: "a velocity (m/s)",
    ACCELERATION: "an acceleration (m/s^2)",
    FORCE: "a force (N)",
    ENERGY: "an energy (J)",
    PRESSURE: "a pressure (Pa)",
    DENSITY: "a density (kg/m^3)",
    ENERGY_PER_AREA: "an energy per area (J/m^2)",
}

"""The `[model]` table."""

from __future__ import annotations

from sphrac.case import DEFAULT_HOURGLASS, Model
from sphrac.expr.dimension import ACCELERATION, LENGTH, PURE
from sphrac.spec.table import Table, constant

SUPPORT = {"cubic": 2, "wendland-c2": 2, "quintic": 3}  # in smoothing lengths
LEAST_SUPPORT = 1.05  # in spacings
MOST_SUPPORT = {1: 8, 2: 8, 3: 5}


def read_model(table: Table) -> Model:
    """Read the model, and note its dimension and spacing in the context."""
    context = table.context
    dimension = int(table.choice("dimension") or 0)
    context.dimension, context.spacing = dimension, table.positive("spacing", LENGTH)
    if dimension in (1, 3):
        table.refuse(("plane", "thickness"), f"applies only in 2D, and the model is {dimension}D")
    kernel, momentum = table.choice("kernel"), table.choice("momentum")
    return Model(
        dimension=dimension,
        plane=table.choice("plane") if dimension == 2 else "strain",
        thickness=table.positive("thickness", LENGTH) if dimension == 2 else 1.0,
        spacing=context.spacing,
        kernel=kernel,
        smoothing=_smoothing(table, kernel, dimension),
        viscosity=_viscosity(table),
        hourglass=table.non_negative(
            "hourglass", PURE, 0 if momentum == "paper" else DEFAULT_HOURGLASS
        ),
        integrator=table.choice("integrator"),
        momentum=momentum,
        gravity=table.point("gravity", ACCELERATION),
    )


def _smoothing(table: Table, kernel: str | None, dimension: int) -> float:
    smoothing = table.positive("smoothing", PURE)
    if kernel and dimension:
        support, most = SUPPORT[kernel] * smoothing, MOST_SUPPORT[dimension]
        if support <= LEAST_SUPPORT or support > most:
            table.error(
                "smoothing",
                f"the {kernel} kernel would reach {support:g} spacings; expected more than "
                f"{LEAST_SUPPORT} and at most the limit of {most} in {dimension}D",
            )
    return smoothing


def _viscosity(table: Table) -> tuple[float, float]:
    exprs = table.components(("viscosity",), table.get("viscosity"), 2, PURE, ())
    linear, quadratic = map(constant, exprs)
    if linear < 0 or quadratic < 0:
        table.error("viscosity", "expected two values of 0 or more")
    return linear, quadratic

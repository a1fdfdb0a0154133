"""Renders templates/laws/ for one material.

The templates write tensor equations in three dimensions. `Term` drops the entries that a 1D or 2D
model makes zero, which a C compiler may not do: 0 * x is not 0 for every x.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, nodes

from sphrac.case import Material, Model
from sphrac.case.fields import FIELDS
from sphrac.case.strength import split_of
from sphrac.energy import derive
from sphrac.expr.tree import Expr, Number

Index = tuple[int, int]


@dataclass(frozen=True)
class Term:
    """A C expression of type `vec`, or the literal 0 or 1."""

    code: str
    is_sum: bool = False

    def __str__(self) -> str:
        return f"vec_set({self.code})" if self in (ZERO, ONE) else self.code

    @property
    def operand(self) -> str:
        return f"({self.code})" if self.is_sum else self.code

    @property
    def apart(self) -> Term:
        """In brackets: a sum of sums is a shorter chain than one long sum."""
        return Term(self.operand)

    def __add__(self, other: Term) -> Term:
        if ZERO in (self, other):
            return other if self == ZERO else self
        return Term(f"{self.code} + {other.code}", is_sum=True)

    def __sub__(self, other: Term) -> Term:
        if other == ZERO:
            return self
        left = "-" if self == ZERO else f"{self.code} - "
        return Term(left + other.operand, is_sum=True)

    def __mul__(self, other: Term) -> Term:
        if ZERO in (self, other):
            return ZERO
        if ONE in (self, other):
            return other if self == ONE else self
        return Term(f"{self.operand} * {other.operand}")


ZERO, ONE = Term("0"), Term("1")


@dataclass(frozen=True)
class Tensor:
    """A 3 x 3 tensor of terms; `A[i, j]` is an entry."""

    entry: Callable[[int, int], Term]

    def __getitem__(self, index: Index) -> Term:
        return self.entry(*index)

    @property
    def transposed(self) -> Tensor:
        return Tensor(lambda i, j: self[j, i])

    @property
    def trace(self) -> Term:
        return _total(self[i, i] for i in range(3))

    @property
    def cofactor(self) -> Tensor:
        def entry(i: int, j: int) -> Term:
            a, b, c, d = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
            return self[a, c] * self[b, d] - self[a, d] * self[b, c]

        return Tensor(entry)

    @property
    def determinant(self) -> Term:
        return _total(self[2, j] * self.cofactor[2, j] for j in range(3))

    @property
    def squares(self) -> Term:
        """A : A, with the equal entries of a symmetric tensor taken once."""
        above = [(0, 1), (0, 2), (1, 2)]
        diagonal = _total(self[i, i] * self[i, i] for i in range(3))
        upper = _total(self[i, j] * self[i, j] for i, j in above)
        if all(self[i, j] == self[j, i] for i, j in above):
            return diagonal + Term("2") * upper
        lower = _total(self[j, i] * self[j, i] for i, j in above)
        return _total(part.apart for part in (upper, lower, diagonal))

    def times(self, other: Tensor) -> Tensor:
        return Tensor(lambda i, j: _total(self[i, k] * other[k, j] for k in range(3)))

    def __add__(self, other: Tensor) -> Tensor:
        return Tensor(lambda i, j: self[i, j] + other[i, j])

    def __sub__(self, other: Tensor) -> Tensor:
        return Tensor(lambda i, j: self[i, j] - other[i, j])

    def __rmul__(self, scalar: str) -> Tensor:
        """The product with the C variable of that name."""
        return Tensor(lambda i, j: Term(scalar) * self[i, j])


def _total(terms: Iterable[Term]) -> Term:
    return sum(terms, ZERO)


def _named(names: dict[Index, str]) -> Tensor:
    return Tensor(lambda i, j: Term(names[i, j]) if (i, j) in names else ZERO)


def _block(dimension: int) -> list[Index]:
    return [(i, j) for i in range(dimension) for j in range(dimension)]


def _entries(dimension: int) -> list[Index]:
    """Those that can differ from zero in a stress."""
    return _block(dimension) + [(i, i) for i in range(dimension, 3)]


def _upper(entries: list[Index]) -> list[Index]:
    return [(i, j) for i, j in entries if i <= j]


def _symmetric(names: dict[Index, str]) -> Tensor:
    return _named(names | {(j, i): name for (i, j), name in names.items()})


def _literal(expr: Expr) -> str | None:
    return f"vec_set((real){float(expr.value)!r})" if isinstance(expr, Number) else None


def law_fields(material: Material, env: Environment) -> tuple[str, ...]:
    """The state that the law's template asks for, which follows its order in a packet."""
    source = env.get_template(f"laws/{material.law.replace('-', '_')}.j2").filename
    for node in env.parse(Path(source or "").read_text(encoding="utf-8")).find_all(nodes.Assign):
        named = isinstance(node.target, nodes.Name) and node.target.name == "fields"
        if named and isinstance(node.node, nodes.Expr):
            return tuple(node.node.as_const())
    return ()


def state_count(material: Material, env: Environment) -> int:
    """Vectors of state per particle."""
    names = law_fields(material, env)
    return sum(int(field.count) for field in FIELDS if field.name in names)


def law_code(material: Material, model: Model, env: Environment, declares: bool = True) -> str:
    """C that defines `law` and, if it `declares`, `Response`, to follow the SIMD headers."""
    dimension = model.dimension
    plane_stress = dimension == 2 and model.plane == "stress"
    iterated = plane_stress and material.law != "svk"
    block, entries = _block(dimension), _entries(dimension)
    gradient = {(i, j): f"G[{i}][{j}]" for i, j in block}
    stress = {(i, j): f"out.P[{i}][{j}]" for i, j in block}
    if iterated:
        gradient[2, 2] = "transverse"
    if dimension < 3:
        stress[2, 2] = "out.transverse_stress"
    slots = {index: f"state[{slot}]" for slot, index in enumerate(_upper(_entries(3)))}

    def array(name: str, where: list[Index] = entries) -> Tensor:
        names = {(i, j): f"{name}[{i}][{j}]" for i, j in where}
        return _symmetric(names) if where == _upper(where) else _named(names)

    energy = derive(material) if material.law == "custom" else None
    return env.get_template("laws/law.j2").render(
        material=material,
        declares=declares,
        energy=energy,
        rest_moduli=[_literal(tree) for tree in energy.modulus_trees] if energy else [None, None],
        moduli={"lambda": _literal(material.lame), "shear": _literal(material.shear)},
        state_count=state_count(material, env),
        split=split_of(material),
        intact=material.fracture is not None and material.fracture.model == "cohesive",
        D=dimension,
        plane_stress=plane_stress,
        iterated=iterated,
        entries=entries,
        upper=_upper(entries),
        upper_block=_upper(block),
        strained=_upper(list(gradient)),
        stresses=list(stress),
        array=array,
        I=Tensor(lambda i, j: ONE if i == j else ZERO),
        G=_named(gradient),
        P=_named(stress),
        plastic=_symmetric({index: slots[index] for index in _upper(entries)}),
    )

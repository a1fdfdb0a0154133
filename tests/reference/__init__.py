"""docs/method.md in plain NumPy on pair lists. It shares no code with sphrac and imports none.

`read(spec)` turns a spec's dictionaries into one `Body` per deformable body, and `simulate` steps
one. A `Body` takes any points and volumes. Contact, plasticity and custom laws are left out.
"""

from .body import Body, Constraint, Model
from .bonds import Bonds
from .geometry import lattice_points
from .integrators import Snapshot, simulate
from .laws import Fracture, Material
from .spec import read

__all__ = [
    "Body",
    "Bonds",
    "Constraint",
    "Fracture",
    "Material",
    "Model",
    "Snapshot",
    "lattice_points",
    "read",
    "simulate",
]

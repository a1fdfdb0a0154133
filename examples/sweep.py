"""Pull the branching plate with three loads, and print when and how much it cracks.

python examples/sweep.py

Writes out/sweep, replacing the results of an earlier sweep.
"""

from pathlib import Path

import sphrac
from sphrac.resources import SPECS

COARSE = {"parameters.dx": "0.5 mm", "materials.glass.fracture.length": "0.5 mm"}
TRACTIONS_MPA = (0.5, 0.75, 1.0)


def main() -> None:
    base = sphrac.load(SPECS / "branching.toml", COARSE)
    print("traction/MPa  first break/us  fracture energy/J")
    for traction in TRACTIONS_MPA:
        spec = base.override(
            {
                "loads.top.traction": [0, f"{traction} MPa"],
                "loads.bottom.traction": [0, f"-{traction} MPa"],
            }
        )
        results = sphrac.run(spec, Path("out/sweep", f"{traction}MPa"), force=True)

        broke_at = results.frame(-1)["crack_time"]
        broke_at = broke_at[broke_at >= 0]
        first = f"{broke_at.min() * 1e6:.1f}" if broke_at.size else "never"
        energy = results.history["fracture_energy"][-1]
        print(f"{traction:12}  {first:>14}  {energy:17.4f}")


if __name__ == "__main__":
    main()

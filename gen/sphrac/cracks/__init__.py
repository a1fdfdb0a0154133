"""Crack size, tip position and tip speed over time, from the `crack_time` of the last frame.

Everything is in reference positions. docs/plotting.md gives the definitions.
"""

from sphrac.cracks.damage import Damage
from sphrac.cracks.measurement import Cracks, measure
from sphrac.cracks.skeleton import Fork
from sphrac.cracks.track import Track

__all__ = ["Cracks", "Damage", "Fork", "Track", "measure"]

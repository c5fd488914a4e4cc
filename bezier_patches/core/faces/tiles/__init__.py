"""Regions of a span in; patches out.

`tiling` cuts a region by `chords` into tiles of three or four arcs. `cuts` puts the new curves on the surface, and
`fitting` fills each tile with a patch.
"""

from .chords import Rules
from .cuts import draw
from .fitting import fit
from .tiling import Tile, tiles_of

__all__ = ["Rules", "Tile", "draw", "fit", "tiles_of"]

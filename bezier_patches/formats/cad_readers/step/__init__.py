"""STEP text (ISO 10303-21, in the schemas of AP203, AP214 and AP242) in; its bodies in their places out.

`syntax` and `exchange` make entities of the text. `geometry` reads those that are curves and surfaces, as `shapes`.
`faces` and `bodies` read the topology, and `parts` the assemblies.
"""

from .reader import parse
from .syntax import claims

__all__ = ["claims", "parse"]

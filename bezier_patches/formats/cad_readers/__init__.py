"""STEP and IGES text in; placed bodies, and then their patches, out."""

from . import iges, step
from .assembly import assemble
from .model import Model

__all__ = ["Model", "assemble", "iges", "step"]

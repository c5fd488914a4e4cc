"""STEP and IGES text in; placed bodies, and then their patches, out."""

from .model import Model

__all__ = ["Model"]

"""A program's declarations, constants and calls of OpenGL's evaluators in; which of its tables are control nets out."""

from .nets import Net, Program, patches_meet

__all__ = ["Net", "Program", "patches_meet"]

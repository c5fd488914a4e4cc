"""Patches in the array literals of a program, which is only ever read as text.

`dialects` gives Lisp and Haskell their commas, and `skimming` passes over plain code. `tokens` cuts the text up and
`tree` folds its brackets into literals: arrays of numbers with a shape. `choice` says which `candidate` tables make a
model, and `programs` which are control nets, from declarations, constants and the calls of OpenGL's evaluators.
`damage` notices a row that a table has lost, `mirroring` completes GLUT's model, and `tables` is the reader.
"""

from . import tables

__all__ = ["tables"]

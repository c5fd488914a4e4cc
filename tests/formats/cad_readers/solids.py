"""Random solids from OpenCASCADE: primitives at odd angles, cut from and fused with each other, and filleted."""

import numpy as np
import pytest

pytest.importorskip("OCP")

from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.IGESControl import IGESControl_Writer
from OCP.STEPControl import STEPControl_StepModelType, STEPControl_Writer
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS


def _rounded_box(axes, a, b, c):
    box = BRepPrimAPI_MakeBox(axes, a + 4, b + 4, c + 4).Shape()
    fillet, edges = BRepFilletAPI_MakeFillet(box), TopExp_Explorer(box, TopAbs_ShapeEnum.TopAbs_EDGE)
    while edges.More():
        fillet.Add(1.5, TopoDS.Edge(edges.Current()))
        edges.Next()
    return fillet


_MAKERS = [
    lambda axes, a, b, c: BRepPrimAPI_MakeBox(axes, 2 * a, 2 * b, c),
    lambda axes, a, b, c: BRepPrimAPI_MakeCylinder(axes, a / 2, b + c),
    lambda axes, a, b, c: BRepPrimAPI_MakeSphere(axes, a),
    lambda axes, a, b, c: BRepPrimAPI_MakeCone(axes, a, 0, b + c),
    lambda axes, a, b, c: BRepPrimAPI_MakeTorus(axes, a + 1, a * b / 14),
    _rounded_box,
]


def random_solid(seed):
    """Odd seeds keep to the axes, where edges meet seams and poles. Every third solid is made of splines."""
    rng = np.random.default_rng(seed)

    def primitive():
        origin, z = rng.uniform(-3, 3, 3), rng.normal(size=3)
        if seed % 2:
            origin, z = origin * (rng.random(3) < 0.4), np.eye(3)[rng.integers(3)]
        return _MAKERS[rng.integers(len(_MAKERS))](gp_Ax2(gp_Pnt(*origin), gp_Dir(*z)), *rng.uniform(3, 8, 3)).Shape()

    shape = primitive()
    for operation in rng.choice([BRepAlgoAPI_Cut, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse, BRepAlgoAPI_Common], 2):
        shape = operation(shape, primitive()).Shape()
    return BRepBuilderAPI_NurbsConvert(shape).Shape() if seed % 3 == 0 else shape


def save(shape, path):
    """As STEP, or as an IGES boundary representation (.igs) or trimmed surfaces (.iges)."""
    if path.suffix == ".step":
        writer = STEPControl_Writer()
        writer.Transfer(shape, STEPControl_StepModelType.STEPControl_AsIs)
    else:
        writer = IGESControl_Writer("MM", int(path.suffix == ".igs"))
        writer.AddShape(shape)
    writer.Write(str(path))
    return path

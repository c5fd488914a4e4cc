"""What OpenCASCADE makes of a file, and our own integrals to compare. Its lengths are in millimetres."""

import numpy as np
import pytest

pytest.importorskip("OCP")

from OCP.BRep import BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS


class Opened:
    def __init__(self, path):
        self.reader = STEPControl_Reader() if path.suffix in (".step", ".stp") else IGESControl_Reader()
        assert self.reader.ReadFile(str(path)) == IFSelect_RetDone
        self.reader.TransferRoots()
        self.shape = self.reader.OneShape()

    @property
    def valid(self):
        return BRepCheck_Analyzer(self.shape).IsValid()

    def parts(self, kind):
        """Each once. The edges that OpenCASCADE puts at poles do not count."""
        found, explorer = {}, TopExp_Explorer(self.shape, getattr(TopAbs_ShapeEnum, f"TopAbs_{kind}"))
        while explorer.More():
            part = explorer.Current()
            if kind != "EDGE" or not BRep_Tool.Degenerated_s(TopoDS.Edge(part)):
                found[hash(part)] = part
            explorer.Next()
        return list(found.values())

    def counts(self, *kinds):
        return tuple(len(self.parts(kind)) for kind in kinds)

    def entities(self, kind):
        model = self.reader.WS().Model()
        every = (model.Value(k + 1) for k in range(model.NbEntities()))
        return [entity for entity in every if type(entity).__name__ == kind]

    def drill(self, start, direction, radius, depth):
        bit = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*start), gp_Dir(*direction)), radius, depth)
        self.shape = BRepAlgoAPI_Cut(self.shape, bit.Shape()).Shape()

    def _mass(self, integrate):
        properties = GProp_GProps()
        integrate(self.shape, properties, 1e-10)
        return properties.Mass()

    @property
    def area(self):
        return self._mass(BRepGProp.SurfaceProperties_s)

    def area_at_nodes(self, panels):
        """By the rule of `integrals`. OpenCASCADE's own is good to only 1e-5 where a patch pinches or folds."""
        t, weights = _rule(panels)
        point, du, dv, total = gp_Pnt(), gp_Vec(), gp_Vec(), 0
        for face in self.parts("FACE"):
            surface = BRep_Tool.Surface_s(TopoDS.Face(face))
            for i, j in np.ndindex(len(t), len(t)):
                surface.D1(t[i], t[j], point, du, dv)
                total += weights[i] * weights[j] * du.CrossMagnitude(dv)
        return total

    @property
    def volume(self):
        return self._mass(BRepGProp.VolumeProperties_s)


def _rule(panels):
    nodes, weights = np.polynomial.legendre.leggauss(12)
    t = ((np.arange(panels)[:, None] + (nodes + 1) / 2) / panels).ravel()
    weights = np.tile(weights / 2 / panels, panels)
    return t, weights


def integrals(surface, panels=8):
    """Each patch's area, and its share of the volume if it faces outward: (2, P)."""
    t, weights = _rule(panels)
    rows = []
    for patch in surface:
        normal = np.cross(*patch.derivatives(t[:, None], t))
        flux = (patch.evaluate(t[:, None], t) * normal).sum(axis=-1)
        rows.append([weights @ np.linalg.norm(normal, axis=-1) @ weights, weights @ flux @ weights / 3])
    return np.array(rows).T

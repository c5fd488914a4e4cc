"""Nodes that draw balls, rods and arrows, and the materials that colour them."""

from __future__ import annotations

import bpy
from bpy.types import NodeSocket

from .. import compat
from ..net import Graph, output_of

Colour = tuple[float, float, float]
#: On a material: what it colours, so that it may be renamed
_ROLE = "bezier_teaching"
_ALONG = "bezier_along"
#: In radii of a ball
_ROD, _SHAFT, _HEAD, _HEAD_LENGTH, _ARROW_LENGTH = 0.35, 0.5, 1.3, 4, 20


def material(role: str, colour: Colour) -> bpy.types.Material:
    for found in bpy.data.materials:
        if found.get(_ROLE) == role and not found.library:
            return found
    new = bpy.data.materials.new(f"Bézier {role}")
    new[_ROLE], new.diffuse_color = role, (*colour, 1)
    shader = next(node for node in compat.node_tree(new).nodes if node.type == "BSDF_PRINCIPLED")
    base = shader.inputs["Base Color"]
    assert isinstance(base, bpy.types.NodeSocketColor)
    base.default_value = (*colour, 1)
    return new


class Drawing(Graph):
    """Each shape comes as instances."""

    def parts(self, vector: NodeSocket) -> list[NodeSocket]:
        return list(self.node("ShaderNodeSeparateXYZ", {0: vector}).outputs)

    def scaled(self, vector: object, factor: object) -> NodeSocket:
        return self.vectors("SCALE", vector, factor)

    def placed(self, geometry: NodeSocket, position: object) -> NodeSocket:
        return output_of(self.node("GeometryNodeSetPosition", {0: geometry, "Position": position}))

    def stored(self, geometry: NodeSocket, name: str, value: object, kind: str, domain: str = "POINT") -> NodeSocket:
        inputs: dict[str | int, object] = {0: geometry, "Name": name, "Value": value}
        return output_of(self.node("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain=domain))

    def balls(self, points: NodeSocket, radius: object, paint: object, selection: object = True) -> NodeSocket:
        ball = self._dressed(self("GeometryNodeMeshIcoSphere", 1, 3), paint)
        return self._instances(points, ball, Scale=radius, Selection=selection)

    def rods(self, wires: NodeSocket, size: NodeSocket, paint: object) -> NodeSocket:
        ends = self.node("GeometryNodeInputMeshEdgeVertices").outputs
        step = self.vectors("SUBTRACT", ends["Position 2"], ends["Position 1"])
        wires = self.stored(wires, _ALONG, step, "FLOAT_VECTOR", "EDGE")
        along, radius = self.attribute(_ALONG, "FLOAT_VECTOR"), self.math("MULTIPLY", size, _ROD)
        length = self.vectors("LENGTH", along)
        return self._instances(
            self("GeometryNodeMeshToPoints", wires, mode="EDGES"),
            self._dressed(self._tube(1, 1, 1, -0.5), paint),
            Rotation=self._towards(along),
            Scale=self("ShaderNodeCombineXYZ", radius, radius, length),
            Selection=self.math("GREATER_THAN", length, radius),
        )

    def arrow(self, start: NodeSocket, direction: NodeSocket, size: NodeSocket, paint: object) -> NodeSocket:
        neck = _ARROW_LENGTH - _HEAD_LENGTH
        shape = self.joined(
            self._tube(_SHAFT, _SHAFT, neck, 0),
            self._tube(_SHAFT, _HEAD, 0.01, neck),
            self._tube(_HEAD, 0, _HEAD_LENGTH, neck),
        )
        return self._instances(
            self("GeometryNodePoints", 1, start),
            self._dressed(shape, paint),
            Rotation=self._towards(direction),
            Scale=size,
            Selection=self.math("GREATER_THAN", self.vectors("LENGTH", direction), 0),
        )

    def _tube(self, bottom: float, top: float, length: float, start: float) -> NodeSocket:
        """Along z, with open ends."""
        sizes: dict[str | int, object] = {"Vertices": 16, "Radius Bottom": bottom, "Radius Top": top, "Depth": length}
        cone = output_of(self.node("GeometryNodeMeshCone", sizes, fill_type="NONE"))
        lowest = output_of(self.node("GeometryNodeBoundBox", {0: cone}), "Min")
        lift = self("ShaderNodeCombineXYZ", 0, 0, self.math("SUBTRACT", start, self.parts(lowest)[2]))
        return output_of(self.node("GeometryNodeSetPosition", {0: cone, "Offset": lift}))

    def _towards(self, direction: NodeSocket) -> NodeSocket:
        """The Euler angles that turn z to a direction."""
        x, y, z = self.parts(direction)
        tilt = self.math("ARCTAN2", self.vectors("LENGTH", self("ShaderNodeCombineXYZ", x, y)), z)
        return self("ShaderNodeCombineXYZ", 0, tilt, self.math("ARCTAN2", y, x))

    def _dressed(self, shape: NodeSocket, paint: object) -> NodeSocket:
        smooth = self("GeometryNodeSetShadeSmooth", shape)
        return output_of(self.node("GeometryNodeSetMaterial", {0: smooth, "Material": paint}))

    def _instances(self, points: NodeSocket, shape: NodeSocket, **inputs: object) -> NodeSocket:
        given: dict[str | int, object] = {0: points, "Instance": shape}
        given.update(inputs.items())
        return output_of(self.node("GeometryNodeInstanceOnPoints", given))

"""The materials of the looks. They read their settings from custom properties, so one of each serves all meshes."""

from __future__ import annotations

import bpy

from .. import compat
from ..user_attributes import CURVATURES, PATCH_INDEX

#: Custom properties: on a material, which look it is; on a mesh, what its look reads.
LOOK, LIGHT, BANDS, RANGE = "bezier_look", "bezier_light", "bezier_bands", "bezier_range"
_GOLDEN = 0.618034


def look_material(look: str) -> bpy.types.Material:
    for material in bpy.data.materials:
        if material.get(LOOK) == look and not material.library:
            return material
    material = bpy.data.materials.new(f"Bézier {look.title()}")
    material[LOOK] = look
    graph = _Graph(compat.node_tree(material))
    if look == "PATCHES":
        shader = graph.node("BsdfDiffuse", _patch_colour(graph))
    else:
        # Unlit, so that a colour means the same everywhere.
        shader = graph.node("Emission", _isophotes(graph) if look == "ISOPHOTES" else _curvature_colour(graph, look))
    graph.node("OutputMaterial", shader.outputs[0])
    return material


class _Graph:
    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self._tree = tree
        tree.nodes.clear()

    def node(self, kind: str, *inputs: bpy.types.NodeSocket | float, **settings: str) -> bpy.types.Node:
        """A node whose first inputs are the given sockets or values."""
        node = self._tree.nodes.new(f"ShaderNode{kind}")
        node.location = 200 * len(self._tree.nodes), -80 * (len(self._tree.nodes) % 2)
        for name, setting in settings.items():
            setattr(node, name, setting)
        for socket, value in zip(node.inputs, inputs, strict=False):
            if isinstance(value, bpy.types.NodeSocket):
                self._tree.links.new(value, socket)
            else:
                socket.default_value = value  # type: ignore[attr-defined]
        return node

    def math(self, operation: str, *inputs: bpy.types.NodeSocket | float) -> bpy.types.NodeSocket:
        return self.node("Math", *inputs, operation=operation).outputs[0]

    def attribute(self, name: str, source: str = "GEOMETRY", output: int = 2) -> bpy.types.NodeSocket:
        """Outputs: 1 is the vector and 2 the scalar."""
        return self.node("Attribute", attribute_name=name, attribute_type=source).outputs[output]


def _patch_colour(graph: _Graph) -> bpy.types.NodeSocket:
    """Steps of the golden ratio keep the hues of neighbours apart."""
    hue = graph.math("FRACT", graph.math("MULTIPLY", graph.attribute(PATCH_INDEX), _GOLDEN))
    return graph.node("CombineColor", hue, 0.75, 0.8, mode="HSV").outputs[0]


def _isophotes(graph: _Graph) -> bpy.types.NodeSocket:
    light = graph.node("VectorMath", graph.attribute(LIGHT, "OBJECT", 1), operation="NORMALIZE").outputs[0]
    normal = graph.node("NewGeometry").outputs["Normal"]
    cosine = graph.node("VectorMath", normal, light, operation="DOT_PRODUCT").outputs["Value"]
    band = graph.math("MULTIPLY", graph.math("MULTIPLY_ADD", cosine, 0.5, 0.5), graph.attribute(BANDS, "OBJECT"))
    return graph.math("MULTIPLY_ADD", graph.math("MODULO", graph.math("FLOOR", band), 2), 0.88, 0.02)


def _curvature_colour(graph: _Graph, look: str) -> bpy.types.NodeSocket:
    """x / (|x| + range) brings every value onto the ramp, with half its depth at the range."""
    value = graph.attribute(CURVATURES[look == "MEAN"])
    scale = graph.math("ADD", graph.math("ABSOLUTE", value), graph.attribute(RANGE, "OBJECT"))
    ramp = graph.node("ValToRGB", graph.math("MULTIPLY_ADD", graph.math("DIVIDE", value, scale), 0.5, 0.5))
    output = ramp.outputs[0]
    assert isinstance(ramp, bpy.types.ShaderNodeValToRGB) and ramp.color_ramp is not None
    stops = ramp.color_ramp.elements
    stops[0].color, stops[1].color = (0.0, 0.01, 0.25, 1), (0.3, 0.0, 0.0, 1)
    for position, colour in ((0.25, (0.08, 0.3, 0.8, 1)), (0.5, (0.9, 0.9, 0.9, 1)), (0.75, (0.9, 0.25, 0.06, 1))):
        stops.new(position).color = colour
    return output

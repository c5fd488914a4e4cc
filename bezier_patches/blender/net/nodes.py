"""The Geometry Nodes by which Blender itself moves a surface's vertices with its net.

A vertex is a fixed blend of the corners of the cage's faces, its stencil, which the mesh holds in attributes. The nodes
add the difference between that blend now and where the vertex was built, so shape keys and moved vertices ride along.
Corners keep their numbers when a modifier merges vertices, as Mirror does on some frames and not on others.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import bpy

from .. import compat
from ..user_attributes import stamps
from . import faces

#: On the surface: how many vertices it was built with, and the label of the first corner in each one's stencil
COUNT, EXPECTED = ".bezier_count", ".bezier_expected"
#: On a node group: the width of the stencils that it blends, or 0 if it takes a cage's faces away
_WIDTH = "bezier_stencil_width"
#: On a node group: that it goes by corners, as none did before format 3
_BY_CORNERS = "bezier_by_corners"
_GEOMETRY = (("Geometry", "Geometry"),)


def stencil_names(width: int) -> list[tuple[str, str]]:
    """The attributes of indices and of weights, with three of each in a vector."""
    return [(f".bezier_index_{k}", f".bezier_weight_{k}") for k in range(-(-width // 3))]


class Graph:
    """A new Geometry Nodes group with these inputs, each a name and a type, that gives out geometry."""

    def __init__(self, name: str, inputs: tuple[tuple[str, str], ...]) -> None:
        self.tree = bpy.data.node_groups.new(name, "GeometryNodeTree")
        compat.add_sockets(self.tree, inputs, _GEOMETRY)
        self.given = self.node("NodeGroupInput").outputs

    def node(self, kind: str, inputs: dict[str | int, object] | None = None, **settings: object) -> bpy.types.Node:
        """Inputs go by their name or place among those in use: older versions have one socket for every type."""
        node = self.tree.nodes.new(kind)
        node.location = 200 * (len(self.tree.nodes) // 8), -160 * (len(self.tree.nodes) % 8)
        for name, value in settings.items():
            setattr(node, name, value)
        for key, value in (inputs or {}).items():
            in_use = [socket for socket in node.inputs if socket.enabled]
            socket: Any = in_use[key] if isinstance(key, int) else next(it for it in in_use if it.name == key)
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, socket)
            else:
                socket.default_value = value
        return node

    def __call__(self, kind: str, *inputs: object, **settings: object) -> bpy.types.NodeSocket:
        """The first output of a node with these inputs."""
        return output_of(self.node(kind, dict(enumerate(inputs)), **settings))

    def vectors(self, operation: str, *inputs: object) -> bpy.types.NodeSocket:
        return self("ShaderNodeVectorMath", *inputs, operation=operation)

    def math(self, operation: str, *inputs: object) -> bpy.types.NodeSocket:
        return self("ShaderNodeMath", *inputs, operation=operation)

    def attribute(self, name: str, kind: str) -> bpy.types.NodeSocket:
        return self("GeometryNodeInputNamedAttribute", name, data_type=kind)

    def sample(self, geometry: object, value: object, index: object, kind: str) -> bpy.types.NodeSocket:
        return self("GeometryNodeSampleIndex", geometry, value, index, data_type=kind, domain="POINT")

    def without(self, geometry: bpy.types.NodeSocket, names: Iterable[str]) -> bpy.types.NodeSocket:
        for name in names:
            geometry = output_of(self.node("GeometryNodeRemoveAttribute", {0: geometry, "Name": name}))
        return geometry

    def joined(self, *geometries: bpy.types.NodeSocket) -> bpy.types.NodeSocket:
        join = self.node("GeometryNodeJoinGeometry")
        for geometry in reversed(geometries):  # The last link is the first input.
            self.tree.links.new(geometry, join.inputs[0])
        return output_of(join)


def output_of(node: bpy.types.Node, name: str | None = None) -> bpy.types.NodeSocket:
    return next(socket for socket in node.outputs if socket.enabled and name in (None, socket.name))


def _for_owner(graph: Graph, point: bpy.types.NodeSocket) -> bpy.types.NodeSocket:
    """From the space of the modifier's object to the owner's. Without matrices, a shear between the two is lost."""
    owners = graph.node("GeometryNodeObjectInfo", name="Owner")
    own = graph.node("GeometryNodeObjectInfo", {0: graph("GeometryNodeSelfObject")})
    if compat.NODES_HAVE_MATRICES:
        back = graph("FunctionNodeInvertMatrix", output_of(owners, "Transform"))
        return graph(
            "FunctionNodeTransformPoint", point, graph("FunctionNodeMatrixMultiply", back, output_of(own, "Transform"))
        )

    def turned(vector: bpy.types.NodeSocket, info: bpy.types.Node, invert: bool) -> bpy.types.NodeSocket:
        inputs: dict[str | int, object] = {"Vector": vector, "Rotation": output_of(info, "Rotation")}
        return output_of(graph.node("ShaderNodeVectorRotate", inputs, rotation_type="EULER_XYZ", invert=invert))

    apart = graph.vectors("SUBTRACT", output_of(own, "Location"), output_of(owners, "Location"))
    point = graph.vectors("ADD", turned(graph.vectors("MULTIPLY", point, output_of(own, "Scale")), own, False), apart)
    return graph.vectors("DIVIDE", turned(point, owners, True), output_of(owners, "Scale"))


def _shared(width: int) -> bpy.types.NodeTree | None:
    found = (it for it in bpy.data.node_groups if it.get(_WIDTH) == width and it.get(_BY_CORNERS) and not it.library)
    return next(found, None)


def _finished(graph: Graph, geometry: bpy.types.NodeSocket, width: int) -> bpy.types.NodeTree:
    graph.node("NodeGroupOutput", {0: geometry})
    graph.tree[_WIDTH], graph.tree[_BY_CORNERS] = width, 1
    return graph.tree


def _blender(width: int) -> bpy.types.NodeTree:
    """The group that all surfaces with stencils of this width share."""
    graph = Graph(f".Bézier Blend of {width}", (("Surface", "Geometry"), ("Corners", "Geometry")))
    surface, corners = graph.given["Surface"], graph.given["Corners"]
    position, names = graph("GeometryNodeInputPosition"), stencil_names(width)
    indices, weights = (
        [part for name in column for part in _parts(graph, name)][:width] for column in zip(*names, strict=True)
    )
    step = graph.vectors("MULTIPLY", graph.attribute(stamps.BUILT, "FLOAT_VECTOR"), (-1, -1, -1))
    for index, weight in zip(indices, weights, strict=True):
        step = graph.vectors("MULTIPLY_ADD", graph.sample(corners, position, index, "FLOAT_VECTOR"), weight, step)
    # If faces of the surface or of the cage were cut or joined, the stencils mean nothing, and the mesh stands still.
    label = graph.sample(corners, graph.attribute(faces.LABEL, "INT"), indices[0], "INT")
    other = graph(
        "FunctionNodeCompare", label, graph.attribute(EXPECTED, "INT"), data_type="INT", operation="NOT_EQUAL"
    )
    count = graph("GeometryNodeAttributeDomainSize", surface)
    faults = graph.math(
        "ADD", other, graph.math("ABSOLUTE", graph.math("SUBTRACT", graph.attribute(COUNT, "INT"), count))
    )
    worst = output_of(graph.node("GeometryNodeAttributeStatistic", {0: surface, "Attribute": faults}), "Sum")
    moved = graph.node(
        "GeometryNodeSetPosition", {0: surface, "Selection": graph.math("LESS_THAN", worst, 0.5), "Offset": step}
    )
    used = (stamps.BUILT, COUNT, EXPECTED, *(name for pair in names for name in pair))
    return _finished(graph, graph.without(output_of(moved), used), width)


def _parts(graph: Graph, name: str) -> list[bpy.types.NodeSocket]:
    return list(graph.node("ShaderNodeSeparateXYZ", {0: graph.attribute(name, "FLOAT_VECTOR")}).outputs)


def follower(name: str, cage: bpy.types.Object, width: int) -> bpy.types.NodeTree:
    """One surface's group. It takes the cage relative to its owner, so that linked duplicates have the same shape."""
    graph = Graph(name, _GEOMETRY)
    net = output_of(graph.node("GeometryNodeObjectInfo", {0: cage}, name="Net", transform_space="RELATIVE"), "Geometry")
    # In Edit Mode the cage has its faces, and otherwise the vertices that stand for their corners.
    standing = graph("GeometryNodeMeshToPoints", net, graph.attribute(faces.VERTEX, "INT"))
    corners = graph.joined(graph("GeometryNodeMeshToPoints", net, mode="CORNERS"), standing)
    place = _for_owner(graph, graph("GeometryNodeInputPosition"))
    corners = output_of(graph.node("GeometryNodeSetPosition", {0: corners, "Position": place}))
    blend = _shared(width) or _blender(width)
    graph.node(
        "NodeGroupOutput", {0: graph("GeometryNodeGroup", graph.given[0], corners, name="Blend", node_tree=blend)}
    )
    return graph.tree


def socket_of(tree: bpy.types.NodeTree | None, node: str) -> Any:
    """The input of a follower's "Net" or "Owner" node; None if a user has taken it apart."""
    found = tree.nodes.get(node) if tree else None
    return found.inputs[0] if found and found.inputs else None


def width_of(tree: bpy.types.NodeTree) -> int | None:
    blend = getattr(tree.nodes.get("Blend"), "node_tree", None)
    return blend.get(_WIDTH) if blend else None


def faceless() -> bpy.types.NodeTree:
    """The group that takes a cage's faces away, so that exporters find nothing to print or shade.

    It leaves a loose vertex for each of their corners, with all that the corner said.
    """
    if tree := _shared(0):
        return tree
    graph = Graph(".Bézier Net Wires", _GEOMETRY)
    net, index = graph.given[0], graph("GeometryNodeInputIndex")
    wires = graph.without(graph("GeometryNodeDeleteGeometry", net, domain="FACE", mode="ONLY_FACE"), faces.LAYERS)
    for name, value, domain in ((faces.VERTEX, graph.math("ADD", index, 1), "POINT"), (faces.FACE, index, "FACE")):
        inputs: dict[str | int, object] = {0: net, "Name": name, "Value": value}
        net = output_of(graph.node("GeometryNodeStoreNamedAttribute", inputs, data_type="INT", domain=domain))
    corners = graph("GeometryNodePointsToVertices", graph("GeometryNodeMeshToPoints", net, mode="CORNERS"))
    return _finished(graph, graph.joined(wires, graph.without(corners, [faces.NUMBER])), 0)


def is_faceless(tree: bpy.types.NodeTree | None) -> bool:
    return tree is not None and tree.get(_WIDTH) == 0


def is_follower(tree: bpy.types.NodeTree | None) -> bool:
    return tree is not None and bool(width_of(tree))

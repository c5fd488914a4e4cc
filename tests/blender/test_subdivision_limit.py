"""Converted meshes against the limit surface of Blender's own modifier."""

import importlib

import bpy
import numpy as np
import pytest

from ..control_meshes import cube, grid, published, read_mesh
from ..subdivided import SQUARE, distances, frames, locate, quintic_nets, sharp_seams


def _object(mesh):
    data = bpy.data.meshes.new("Mesh")
    data.from_pydata(np.asarray(mesh["vertices"]).tolist(), [], mesh["faces"])
    creases = {frozenset(edge): crease for edge, crease in mesh.get("edge_creases", {}).items()}
    at_edges = [creases.get(frozenset(edge.vertices), 0) for edge in data.edges]
    at_vertices = [mesh.get("vertex_creases", {}).get(k, 0) for k in range(len(data.vertices))]
    if bpy.app.version >= (4, 0):
        data.attributes.new("crease_edge", "FLOAT", "EDGE").data.foreach_set("value", at_edges)
        data.attributes.new("crease_vert", "FLOAT", "POINT").data.foreach_set("value", at_vertices)
    elif any(at_edges) or any(at_vertices):
        pytest.skip("creases are attributes from Blender 4.0")
    made = bpy.data.objects.new("Mesh", data)
    bpy.context.scene.collection.objects.link(made)
    return made


def _outline(size):
    angles = 2 * np.pi * np.arange(size) / size
    return SQUARE if size == 4 else np.stack([np.cos(angles), np.sin(angles)], axis=1)


def _places(size, levels):
    """The corner, the (u, v) and the point within `_outline` of each vertex that the modifier makes in a polygon."""
    steps = 2 ** (levels - (size != 4))
    uv = np.indices((steps + 1, steps + 1)).reshape(2, -1).T / steps
    if size == 4:
        return np.full(len(uv), -1), uv, uv
    corners, (u, v) = np.arange(size).repeat(len(uv)), np.tile(uv, (size, 1)).T[..., None]
    at, after, before = (_outline(size)[(corners + k) % size] for k in (0, 1, -1))
    flat = (1 - u) * (1 - v) * at + u * (1 - v) * (at + after) / 2 + (1 - u) * v * (at + before) / 2
    return corners, np.hstack([u, v]), flat


def _read(items, name, width, kind=np.float32):
    values = np.empty(len(items) * width, kind)
    items.foreach_get(name, values)
    return values.reshape(-1, width)


def blenders_limit(mesh, levels):
    """The face, corner, (u, v) and position of the modifier's vertices. Linear UV maps carry the first three."""
    made, sizes = _object(mesh), np.array([len(face) for face in mesh["faces"]])
    made.data.uv_layers.new(name="place").data.foreach_set("uv", np.concatenate(list(map(_outline, sizes))).ravel())
    made.data.attributes.new("face", "INT", "FACE").data.foreach_set("value", np.arange(len(sizes), dtype=np.int32))
    modifier = made.modifiers.new("Subdivision", "SUBSURF")
    modifier.levels, modifier.quality, modifier.uv_smooth = levels, 10, "NONE"
    modifier.boundary_smooth = "PRESERVE_CORNERS" if mesh.get("preserve_corners") else "ALL"
    fine = made.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    faces = _read(fine.attributes["face"].data, "value", 1, np.int32).repeat(4).astype(np.int64)
    vertices = _read(fine.loops, "vertex_index", 1, np.int32)[:, 0]
    once = np.unique(faces * len(fine.vertices) + vertices, return_index=True)[1]
    faces, flat = faces[once], _read(fine.uv_layers["place"].data, "uv", 2)[once]
    corners, uv = np.empty(len(once), int), np.empty((len(once), 2))
    for size in set(sizes):
        own, (all_corners, all_uv, all_flat) = sizes[faces] == size, _places(size, levels)
        nearest = ((all_flat**2).sum(axis=1) - 2 * flat[own] @ all_flat.T).argmin(axis=1)
        corners[own], uv[own] = all_corners[nearest], all_uv[nearest]
    return faces, corners, uv, _read(fine.vertices, "co", 3)[vertices[once]].astype(float)


def check(bp, mesh, manifold=True):
    conversion = importlib.import_module(f"{bp.__name__}.core.subdivision").convert(**mesh)
    surface, count = conversion.surface, len(mesh["faces"])
    *places, points = blenders_limit(mesh, 2 if count > 1000 else 3 if count > 100 else 4)
    diagonal = np.linalg.norm(np.ptp(points, axis=0))
    errors, exact = distances(conversion, *places, points)
    print(f"{count} faces, {len(surface)} patches, {errors.max() / diagonal:.5f}, {surface.deviation / diagonal:.5f}")
    assert errors[exact].max(initial=0) < 2e-5 * diagonal
    assert errors.max() <= min(surface.deviation + 2e-5 * diagonal, 1e-3 * diagonal)
    assert not surface.warnings
    if manifold:
        assert not sharp_seams(bp, conversion, mesh)
    if sum(len(face) == 4 for face in mesh["faces"]) > 400:
        assert len(surface) <= (8 if mesh.get("edge_creases") else 2) * count


@pytest.mark.parametrize("path", published())
def test_published_meshes(bp, path):
    check(bp, read_mesh(path), manifold=path.stem != "osd_fan")


def primitive(name):
    getattr(bpy.ops.mesh, f"primitive_{name}_add")()
    data = bpy.context.object.data
    return {"vertices": _read(data.vertices, "co", 3), "faces": [list(face.vertices) for face in data.polygons]}


@pytest.mark.parametrize("name", ["monkey", "uv_sphere", "ico_sphere", "cylinder", "cone"])
def test_primitives(bp, name):
    check(bp, primitive(name))


@pytest.mark.parametrize("mirrored", [False, True])
def test_half_of_suzanne(bp, mirrored):
    mesh = primitive("monkey")
    mesh["faces"] = [face for face in mesh["faces"] if mesh["vertices"][face, 0].mean() > 0]
    if mirrored:
        half = _object(mesh)
        half.modifiers.new("Mirror", "MIRROR")
        data = half.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        mesh = {"vertices": _read(data.vertices, "co", 3), "faces": [list(face.vertices) for face in data.polygons]}
    check(bp, mesh)


def _line(*vertices, crease):
    return dict.fromkeys(zip(vertices, vertices[1:]), crease)


CREASED = {
    "kept corners": grid(preserve_corners=True),
    "a fractional crease": grid(edge_creases=_line(10, 11, 12, 13, 14, crease=0.4)),
    "crossing creases": grid(edge_creases=_line(10, 11, 12, 13, 14, crease=0.4) | _line(2, 7, 12, 17, crease=0.35)),
    "darts": grid(edge_creases=_line(11, 12, crease=1)),
    "a branching crease": grid(edge_creases=_line(10, 11, 12, 13, 14, crease=1) | _line(2, 7, 12, crease=1)),
    "a creased border": grid(edge_creases=_line(5, 0, 1, crease=0.5), vertex_creases={12: 0.3, 22: 1}),
    "a creased face": cube(edge_creases=_line(0, 1, 3, 2, 0, crease=1), vertex_creases={0: 0.45}),
}


@pytest.mark.parametrize("name", CREASED)
def test_creases(bp, name):
    check(bp, CREASED[name])


def test_a_flipped_face(bp):
    mesh = grid()
    mesh["faces"][5].reverse()
    check(bp, mesh, manifold=False)


def test_a_fin_and_a_shared_vertex(bp):
    mesh = grid()
    above = mesh["vertices"][[10, 11, 12, 13, 14, 7, 6]] + (0, 0, 1)
    mesh["vertices"] = np.concatenate([mesh["vertices"], above])
    mesh["faces"] += [[10 + k, 11 + k, 26 + k, 25 + k] for k in range(4)] + [[6, 30, 31]]
    check(bp, mesh, manifold=False)


@pytest.mark.parametrize("name", ["monkey", "uv_sphere", "cube"])
def test_the_uv_map_is_smoothed_as_blender_does_it(bp, name):
    subdivision, mesh, made = (
        importlib.import_module(f"{bp.__name__}.core.subdivision"),
        primitive(name),
        bpy.context.object,
    )
    conversion = subdivision.convert(**mesh)
    texture = subdivision.texture_for(conversion, mesh["faces"], _read(made.data.uv_layers[0].data, "uv", 2))
    made.data.attributes.new("face", "INT", "FACE").data.foreach_set("value", range(len(mesh["faces"])))
    modifier = made.modifiers.new("Subdivision", "SUBSURF")
    modifier.levels, modifier.quality = 2, 10
    fine = made.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    wanted = _read(fine.uv_layers[0].data, "uv", 2)
    owners, nets = _read(fine.attributes["face"].data, "value", 1, np.int32).repeat(4), quintic_nets(texture)
    for face in range(0, len(mesh["faces"]), 3):
        corners, uv, _ = _places(len(mesh["faces"][face]), 2)
        patches, local = locate(conversion, np.full(len(uv), face), corners, uv)
        ours = frames(nets[patches], local)[0][:, :2]
        assert np.linalg.norm(wanted[owners == face, None] - ours, axis=2).min(axis=1).max() < 1e-3

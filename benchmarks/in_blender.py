"""From a change of setting to an evaluated mesh that has its corner normals, which drawing and rendering need."""

from __future__ import annotations

import importlib
import runpy
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import bezier_patches as bp
from bezier_patches.cli.silence import silenced

from .timing import COMPARISON, Work, compare, header, medians, row, verdict

bpy: Any = importlib.import_module("bpy")
bmesh: Any = importlib.import_module("bmesh")
_EXTRA_OBJECTS = Path("/usr/share/blender/scripts/addons/add_mesh_extra_objects/add_mesh_teapot.py")


def _teapot(resolution: int) -> Any:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.bezier_teaset_add(resolution=resolution)
    return bpy.context.active_object


def _shade(mesh: Any) -> None:
    """Blender works out all the corner normals when one is asked for."""
    assert mesh.corner_normals[0].vector.length > 0.9


def _ours(obj: Any, resolution: int, before: int) -> Work:
    """The rebuild first checks the mesh that is there for edits, so its size counts too."""

    def to(value: int) -> None:
        obj.data.bezier_patches.resolution = value
        mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        assert len(mesh.polygons) == 32 * value**2
        _shade(mesh)

    return Work(lambda: to(resolution), lambda: to(before))


def _native(obj: Any, resolution: int) -> Work:
    """Blender gives a cubic patch four vertices for each unit of resolution: 176 a side, to our 177."""
    bpy.context.view_layer.objects.active = obj
    bpy.ops.object.bezier_patches_to_nurbs()
    nurbs = bpy.context.active_object

    def to(value: int) -> None:
        for spline in nurbs.data.splines:
            spline.resolution_u = spline.resolution_v = value // 4
        mesh = bpy.data.meshes.new_from_object(nurbs.evaluated_get(bpy.context.evaluated_depsgraph_get()))
        assert len(mesh.polygons) == 32 * (value - 1) ** 2
        _shade(mesh)
        mesh.name = "Converted"

    def prepare() -> None:
        to(8)
        bpy.data.batch_remove([mesh for mesh in bpy.data.meshes if mesh.name.startswith("Converted")])

    return Work(lambda: to(resolution), prepare)


def _extra_objects(resolution: int) -> Work:
    script = runpy.run_path(str(_EXTRA_OBJECTS))

    def run() -> None:
        vertices, faces = script["make_teapot"]("1", resolution)
        mesh = bpy.data.meshes.new("Extra")
        mesh.from_pydata(vertices, [], faces)
        mesh.shade_smooth()
        _shade(mesh)

    return Work(run)


def speed() -> None:
    bp.register()
    header(*COMPARISON)
    obj = _teapot(8)
    native = "native NURBS to a mesh", _native(obj, 176)
    compare("teapot 8 to 176 in Blender", _ours(obj, 176, 8), *native, 1)
    compare("teapot 175 to 176", _ours(obj, 176, 175), *native, 1)
    compare("teapot 63 to 64", _ours(_teapot(8), 64, 63), "Extra Objects", _extra_objects(64), None, 5)


def exporting() -> None:
    """From the patches to a file, and Blender's exporter alone on a finished mesh."""
    surface, ops = bp.teaset(), bpy.ops.wm
    peers = {"obj": ops.obj_export, "ply": partial(ops.ply_export, export_normals=True), "stl": ops.stl_export}

    def ours(path: str) -> None:
        bp.write(bp.tessellate(surface, 176), path)

    header("teapot at 176", "ours", "through Blender", "of which its exporter", "target")
    with tempfile.TemporaryDirectory() as folder:
        for extension, peer in peers.items():
            path = f"{folder}/teapot.{extension}"
            works = partial(ours, path), partial(_teapot, 176), partial(peer, filepath=path)
            with silenced():
                own, building, writing = medians(*map(Work, works), rounds=3)
            times = (f"{taken:,.0f} ms" for taken in (own, building + writing, writing))
            row(f".{extension}", *times, verdict(own / (building + writing), 1))


def _worked_on(resolution: int) -> Any:
    obj, rng = _teapot(resolution), np.random.default_rng(0)
    mesh = obj.data
    mesh.uv_layers.new(name="Second")
    colours = mesh.color_attributes.new("Paint", "FLOAT_COLOR", "POINT").data
    colours.foreach_set("color", rng.random(4 * len(colours), np.float32))
    obj.vertex_groups.new().add(range(len(mesh.vertices)), 0.5, "REPLACE")
    return obj


def carrying_work() -> None:
    header("a UV map, a colour and weights", "faces", "time", "a million faces")
    for resolution in (44, 88, 176):
        (taken,) = medians(_ours(_worked_on(resolution - 2), resolution, resolution - 1), rounds=3)
        faces = 32 * resolution**2
        row(
            f"teapot {resolution - 1} to {resolution}",
            f"{faces:,}",
            f"{taken:,.0f} ms",
            f"{taken / faces * 1e6:,.0f} ms",
        )


def _playing(nets: int, keyed: bool) -> Work:
    bpy.ops.wm.read_homefile(use_empty=True)
    for _ in range(nets):
        bpy.ops.mesh.bezier_teaset_add(resolution=16)
        bpy.ops.object.bezier_patches_cage()
        if keyed:
            bpy.context.active_object.data.bezier_patches.cage.modifiers.new("Wave", "WAVE")
    return Work(lambda: bpy.context.scene.frame_set(bpy.context.scene.frame_current + 1))


def dragging() -> None:
    if not hasattr(bpy.types.Mesh, "bezier_patches"):
        bp.register()
    header("work", "time", "target")
    for name, nets, keyed in (("32 still nets", 32, False), ("one net that moves", 1, True)):
        (taken,) = medians(_playing(nets, keyed), rounds=40)
        row(f"teapot 16, a frame with {name}", f"{taken:.2f} ms", "")
    if bpy.app.version >= (4, 2):
        work, window = _playing(1, keyed=True), bpy.context.window_manager.windows[0]
        with bpy.context.temp_override(window=window, screen=window.screen):
            bpy.ops.screen.animation_play()
            row("teapot 16, that frame in playback", f"{medians(work, rounds=40)[0]:.2f} ms", "")
            bpy.ops.screen.animation_play()
    header(*COMPARISON)
    _compare_drags("teapot 16", bp.teaset(), 100)
    many = _quartered(_quartered(_quartered(bp.teaset())))
    _compare_drags("2,048 patches at 16", many, 15)
    _compare_drags("2,048 patches at 16 with Keep Smooth", many, 15, keep_smooth=True)


def _quartered(surface: bp.Surface) -> bp.Surface:
    return bp.Surface([part for patch in surface for half in patch.split("u") for part in half.split("v")])


@contextmanager
def _without_handlers() -> Iterator[None]:
    events = bpy.app.handlers.depsgraph_update_pre, bpy.app.handlers.depsgraph_update_post
    handlers = [list(event) for event in events]
    for event in events:
        event.clear()
    yield
    for event, own in zip(events, handlers, strict=True):
        event.extend(own)


def _compare_drags(name: str, surface: bp.Surface, rounds: int, *, keep_smooth: bool = False) -> None:
    """A script's step in the net's Edit Mode, which also moves the mesh's own vertices, unlike one in a window."""
    bpy.ops.wm.read_homefile(use_empty=True)
    with tempfile.TemporaryDirectory() as folder:
        bp.write(surface, f"{folder}/model.bpt")
        bpy.ops.import_mesh.bezier_patches(filepath=f"{folder}/model.bpt", resolution=16)
    obj = bpy.context.active_object
    obj.data.bezier_patches.keep_smooth = keep_smooth
    bpy.ops.object.bezier_patches_cage(edit=True)
    net = bpy.context.edit_object.data
    vertex = min(
        (bm := bmesh.from_edit_mesh(net)).verts, key=lambda it: abs(it.co.x - 2) + abs(it.co.y) + abs(it.co.z - 0.9)
    )

    def step() -> None:
        vertex.co.x += 0.002
        bmesh.update_edit_mesh(net, loop_triangles=False, destructive=False)
        bpy.context.view_layer.update()

    def step_alone() -> None:
        with _without_handlers():
            step()

    target = 2 if keep_smooth else 1.5
    compare(f"{name}, a step of a drag", Work(step), "the modifier alone", Work(step_alone), target, rounds)
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    assert bm.is_valid and any((it.co - vertex.co).length < 1e-4 for it in shown.vertices), "the surface did not follow"

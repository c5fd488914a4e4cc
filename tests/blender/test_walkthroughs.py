"""Each walkthrough's script gives what its text promises."""

from itertools import pairwise

import bmesh
import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import manual, reference
from tests.blender import scene
from tests.blender.net.animations import mapped, shown


@pytest.fixture
def follow(tmp_path, monkeypatch):
    def run(heading):
        manual.run_example(manual.walkthrough(heading), tmp_path, monkeypatch)
        return bpy.context.active_object

    return run


def closed_volume(obj):
    bm = bmesh.new()
    bm.from_object(obj, bpy.context.evaluated_depsgraph_get())
    bm.transform(obj.matrix_world)
    assert all(edge.is_contiguous for edge in bm.edges)
    return bm.calc_volume(signed=True)


def farthest(points, others):
    """The greatest distance from one of the points to the nearest of the others."""
    return max(np.linalg.norm(others - point, axis=1).min() for point in points)


def test_import_and_choose_a_resolution(bp, follow):
    mesh = follow("Import and choose a resolution").data
    assert {len(face.vertices) for face in mesh.polygons} == {3}
    points = scene.positions(mesh)[scene.values(mesh.loops, "vertex_index", dtype=np.int32)].reshape(-1, 3, 3)
    uvs, patches = scene.uvs_of(mesh).reshape(-1, 3, 2).astype(float), scene.patch_indices(mesh)
    samples, nearest = reference.projected_samples(bp.teaset(), points, uvs, patches, 0.02)
    assert 0.01 < np.linalg.norm(samples - nearest, axis=1).max() <= 0.02
    mesh.bezier_patches.mode, mesh.bezier_patches.triangles = "RESOLUTION", False
    assert len(mesh.polygons) == 32 * 4 * 4


def test_texture(follow):
    mesh = follow("Texture").data
    (image,) = [node.image for node in mesh.materials[0].node_tree.nodes if node.type == "TEX_IMAGE"]
    assert (image.generated_type, len(mesh.polygons)) == ("COLOR_GRID", 32 * 3 * 3)

    def corners():
        """Where each is in space and in the image."""
        vertices = scene.values(mesh.loops, "vertex_index", dtype=np.int32)
        return np.hstack([scene.positions(mesh)[vertices], scene.uvs_of(mesh)])

    # Per patch, the faces would cover the image 32 times.
    loops = [scene.uvs_of(mesh)[list(face.loop_indices)] for face in mesh.polygons]
    assert 0.3 < sum(abs(u @ np.roll(v, 1) - v @ np.roll(u, 1)) / 2 for u, v in map(np.transpose, loops)) < 1
    coarse = corners()
    mesh.bezier_patches.resolution = 6
    assert farthest(coarse, corners()) < 1e-4


def test_animate_and_export(bp, follow):
    follow("Animate and export")
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.fbx(filepath="teapot.fbx")
    teapot = bpy.data.objects["Teapot"]
    raised = mapped(bp, bp.teaset(), lambda net: net + ((net[..., :1] > 2.5) & (net[..., 2:] > 2)) * (0, 0, 1))
    for frame, surface in (1, bp.teaset()), (20, raised):
        bpy.context.scene.frame_set(frame)
        found = shown(teapot) @ np.array(teapot.matrix_world)[:3, :3].T
        assert_allclose(found, bp.tessellate(surface, 8).vertices, 0, 1e-4)


def test_model_a_vase_and_a_hull(bp, follow, tmp_path):
    follow("Model a vase and a hull")
    surfaces = [obj for obj in bpy.data.objects if obj.type == "MESH" and obj.data.bezier_patches.patch_count]
    vase, hull = sorted(surfaces, key=lambda obj: scene.world_positions(obj)[:, 1].max())
    for obj in vase, hull:
        scene.select_only(obj)
        # One piece with one opening: the vase's mouth, or the hull's deck and stern.
        assert reference.shape_of(bp.tessellate(scene.exported(bp, tmp_path, "out.obj"), 3)) == (1, 1, 1)
    points = scene.world_positions(vase)
    assert_allclose(np.hypot(*points[points[:, 2] > 3.3999, :2].T), 0.8, 1e-4)
    assert farthest([(1.1, 5.5, 1), (-1.1, 5.5, 1), (0, 9.8, 1.2)], scene.world_positions(hull)) < 1e-5


def test_from_a_subdivision_model_to_step(bp, follow, tmp_path):
    patches = follow("From a subdivision model to STEP").data.bezier_patches.patch_count
    cube = bpy.data.objects["Cube"]
    cube.modifiers[-1].levels = 4
    volume, text = closed_volume(cube), (tmp_path / "frame.step").read_text()
    assert text.count("MANIFOLD_SOLID_BREP") == 1 and text.count("ADVANCED_FACE") < patches
    assert bp.seam_report(bp.read(tmp_path / "frame.step")).volume == pytest.approx(volume, 0.01)


def test_open_a_cad_file(follow, tmp_path):
    manual.write_drive(tmp_path)
    follow("Open a CAD file")
    assert sorted(bpy.data.objects.keys()) == ["Pulley", "Shaft"]
    for name, outline in manual.DRIVE.items():
        part = bpy.data.objects[name]
        frustums = sum(np.pi * (b - a) * (r * r + r * s + s * s) / 3 for (r, a), (s, b) in pairwise(outline))
        assert closed_volume(part) == pytest.approx(1e-9 * frustums, 0.03 if name == "Shaft" else 0.002)
        assert {len(face.vertices) for face in part.data.polygons} == {3}
    pulley, shaft = bpy.data.meshes["Pulley"], bpy.data.meshes["Shaft"]
    assert pulley.materials[0].name == "Blue"
    assert shaft.bezier_patches.tolerance == pytest.approx(5 * pulley.bezier_patches.tolerance)

from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.blender import scene
from tests.blender.scene import import_file, set_uvs, uvs_of
from tests.core.texturing.measures import layers
from tests.corpus import TEAPOT


def test_the_atlas_ignores_the_resolution_the_net_and_a_reopening(tmp_path):
    mesh = import_file(TEAPOT, resolution=4, uv_layout="ATLAS").data
    before = uvs_of(mesh)
    bpy.ops.object.bezier_patches_cage()
    mesh.bezier_patches.cage.scale = (3, 1, 0.5)
    bpy.context.view_layer.update()
    mesh.bezier_patches.uv_layout, mesh.bezier_patches.resolution = "PATCH", 9
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    mesh = bpy.data.meshes["teapot"]
    mesh.bezier_patches.uv_layout, mesh.bezier_patches.resolution = "ATLAS", 4
    assert (mesh.uv_layers.keys(), scene.positions(mesh)[:, 0].min()) == (["UVMap"], -9)
    assert_array_equal(uvs_of(mesh), before)


def test_a_new_layout_never_overwrites_an_edited_map(teapot):
    mesh = teapot.data
    set_uvs(mesh, edited := uvs_of(mesh) * 3)
    mesh.bezier_patches.uv_layout = "ATLAS"
    assert (mesh.uv_layers.keys(), mesh.uv_layers.active.name) == (["UVMap", "UVMap.001"], "UVMap.001")
    mesh.bezier_patches.uv_layout = "PATCH"
    assert_array_equal(uvs_of(mesh, "UVMap"), edited)
    assert_allclose(uvs_of(mesh, "UVMap.001"), edited / 3, 0, 1e-6)


@pytest.mark.parametrize("edited", [False, True])
def test_a_new_atlas_parts_those_of_joined_surfaces(edited):
    def depth():
        starts = np.append(scene.values(mesh.polygons, "loop_start", dtype=np.int32), len(mesh.loops))
        return layers(SimpleNamespace(face_starts=starts), uvs_of(mesh, mesh.uv_layers.active.name))

    pots = [import_file(TEAPOT, resolution=4, uv_layout="ATLAS") for _ in range(2)]
    pots[1].location.x, mesh = 9, pots[0].data
    scene.select_only(*pots)
    bpy.ops.object.join()
    assert depth().max() == 2
    if edited:
        set_uvs(mesh, own := uvs_of(mesh) / 2)
    bpy.ops.object.bezier_patches_new_atlas()
    mesh.bezier_patches.resolution = 6
    assert (depth().max(), depth().mean() > 0.5, len(mesh.uv_layers)) == (1, True, 1 + edited)
    if edited:
        mesh.bezier_patches.resolution = 4
        assert_array_equal(uvs_of(mesh, "UVMap"), own)


def test_a_bake_at_resolution_8_renders_alike_at_64_and_to_a_tolerance(tmp_path):
    obj = import_file(TEAPOT, resolution=8, uv_layout="ATLAS")
    material = bpy.data.materials.new("Paint")
    obj.data.materials.append(material)
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    nodes, link = material.node_tree.nodes, material.node_tree.links.new
    coordinates, noise, glow, image = (
        nodes.new(f"ShaderNode{n}") for n in ("TexCoord", "TexNoise", "Emission", "TexImage")
    )
    noise.inputs["Scale"].default_value, noise.inputs["Detail"].default_value = 1.5, 0
    link(coordinates.outputs["Object"], noise.inputs["Vector"])
    link(noise.outputs["Color"], glow.inputs[0])
    link(glow.outputs[0], nodes["Material Output"].inputs[0])
    image.image, nodes.active = bpy.data.images.new("Baked", 256, 256), image
    image.select = True
    scene.add_camera((0.3, -9, 6.5), (1.05, 0, 0))
    current = scene.small_render(size=96)
    current.cycles.samples = 1

    def picture():
        current.render.filepath = str(tmp_path / f"{len(list(tmp_path.iterdir()))}.png")
        bpy.ops.render.render(write_still=True)
        return scene.pixels(current.render.filepath)

    painted = picture()
    bpy.ops.object.bake(type="EMIT", margin=3, margin_type="EXTEND")
    link(image.outputs["Color"], glow.inputs[0])
    for settings in ({}, {"resolution": 64}, {"tolerance": 0.005, "mode": "TOLERANCE"}):
        for name, value in settings.items():
            setattr(obj.data.bezier_patches, name, value)
        found = picture()
        both = (found[..., 3] == 1) & (painted[..., 3] == 1)
        assert both.sum() > 1500
        assert np.percentile(np.abs(found - painted)[both].max(axis=1), 98) < 0.03 < painted[both][:, 0].std()

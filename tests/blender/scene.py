"""Reading Blender's data back, through its plain API rather than the add-on's."""

import importlib

import bpy
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal


def module(bp, name):
    return importlib.import_module(f"{bp.__name__}.{name}")


def import_file(path, **options):
    assert bpy.ops.import_mesh.bezier_patches(filepath=str(path), **options) == {"FINISHED"}
    return bpy.context.active_object


def values(items, field, width=1, dtype=np.float32):
    out = np.empty(len(items) * width, dtype)
    items.foreach_get(field, out)
    return out.reshape(-1, width) if width > 1 else out


def positions(mesh):
    return values(mesh.vertices, "co", 3)


def world_positions(obj):
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world)
    return positions(obj.data) @ matrix[:3, :3].T + matrix[:3, 3]


def corner_normals(mesh):
    if bpy.app.version >= (4, 1):
        return values(mesh.corner_normals, "vector", 3)
    mesh.calc_normals_split()
    return values(mesh.loops, "normal", 3)


def patch_indices(mesh):
    return values(mesh.attributes["patch_index"].data, "value", dtype=np.int32)


def counts(mesh):
    """Vertices, faces and open edges."""
    uses = np.bincount(values(mesh.loops, "edge_index", dtype=np.int32))
    return len(mesh.vertices), len(mesh.polygons), int((uses == 1).sum())


def assert_matches(mesh, arrays, uvs=True, normals=slice(None)):
    """A Blender mesh is valid, and is what the core made, with the chosen corners' normals to half a degree."""
    assert_allclose(positions(mesh), arrays.vertices, 1e-6, 1e-6)
    assert_array_equal(values(mesh.loops, "vertex_index", dtype=np.int32), arrays.corner_vertices)
    assert_array_equal(values(mesh.polygons, "loop_start", dtype=np.int32), arrays.face_starts[:-1])
    assert_array_equal(patch_indices(mesh), arrays.face_patches)
    if uvs:
        assert_allclose(values(mesh.uv_layers.active.data, "uv", 2), arrays.corner_uvs, 0, 1e-6)
    assert values(mesh.edges, "use_edge_sharp", dtype=bool)[arrays.sharp_edges].all()
    assert np.degrees(np.linalg.norm(corner_normals(mesh) - arrays.corner_normals, axis=1))[normals].max() < 0.5
    assert not mesh.copy().validate(verbose=True)


def select_only(*objects):
    for obj in bpy.context.selected_objects:
        obj.select_set(False)
    for obj in objects:
        obj.select_set(True)
    bpy.context.view_layer.objects.active = objects[0]


def exported(bp, folder, name="out.bpt", **options):
    bpy.ops.export_mesh.bezier_patches(filepath=str(folder / name), **options)
    return bp.read(folder / name)


def add_camera(location, rotation=(np.pi / 2, 0, 0)):
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.location, camera.rotation_euler = location, rotation
    bpy.context.collection.objects.link(camera)
    bpy.context.scene.camera = camera
    return camera


def small_render(engine="CYCLES", size=48):
    scene = bpy.context.scene
    scene.render.engine = engine
    scene.render.resolution_x = scene.render.resolution_y = size
    scene.render.film_transparent, scene.render.filter_size = True, 0.01
    scene.cycles.samples, scene.cycles.use_denoising, scene.eevee.taa_render_samples = 4, False, 1
    scene.view_settings.view_transform = "Standard"
    return scene


def pixels(path):
    image = bpy.data.images.load(str(path))
    return np.array(image.pixels).reshape(image.size[1], image.size[0], 4)


def uvs_of(mesh, name=0):
    return values(mesh.uv_layers[name].data, "uv", 2)


def set_uvs(mesh, uvs, name=0):
    mesh.uv_layers[name].data.foreach_set("uv", uvs.astype(np.float32).reshape(-1))


def weights_of(mesh, group):
    """NaN outside the group."""
    return np.array([next((g.weight for g in v.groups if g.group == group), np.nan) for v in mesh.vertices])

"""The part of the session in the real window that works in a net's Edit Mode.

Each function takes the names of `window_script`, whose keys and mouse it uses.
"""

import bmesh
import bpy
import numpy as np

from tests.blender import scene
from tests.blender.net import models
from tests.nets import grid

#: From x = 0 to 1, and from 2 to 3
SQUARES = grid(3, 3), grid(3, 3) + np.array([2, 0, 0])
#: How far down the sidebar they are
REVOLVE_BUTTON, NET_BUTTON = 69, 115


def select(where):
    """Gives the selection an undo step, as a click does."""
    bpy.ops.mesh.select_all(action="DESELECT")
    bm = bmesh.from_edit_mesh(bpy.context.edit_object.data)
    for vertex in bm.verts:
        vertex.select = bool(where(*vertex.co))
    bm.select_flush(True)
    bpy.ops.ed.undo_push(message="Select")


def enter(ui, key, digit, at):
    ui.window().event_simulate(key, "PRESS", unicode=digit, x=at[0], y=at[1])
    ui.window().event_simulate(key, "RELEASE", x=at[0], y=at[1])
    yield from ui.press("RET", at)


def last_operator():
    return bpy.context.window_manager.operators[-1].bl_idname


def edit(ui, *nets):
    ui.clear()
    ui.addon.write(ui.addon.Surface(nets), ui.OUT / "squares.bpt")
    with ui.in_view():
        scene.import_file(ui.OUT / "squares.bpt", resolution=4)
        bpy.ops.ed.undo_push(message="Import")
        bpy.ops.object.bezier_patches_cage("EXEC_DEFAULT", True, edit=True)
    yield from ui.settle()


def patch_count():
    return bpy.data.meshes["squares"].bezier_patches.patch_count


def height():
    return round(float(scene.positions(bpy.data.meshes["squares"])[:, 2].max()), 4)


def keys_on_a_net(ui):
    yield from edit(ui, *SQUARES)
    with ui.in_view():
        select(lambda x, y, z: x in (1, 2))
    yield from ui.press("F", ui.middle())
    assert last_operator() == "MESH_OT_bezier_patches_bridge"
    yield from ui.undo_and_redo(patch_count, 2, 3)
    with ui.in_view():
        select(lambda x, y, z: x == 3)
    for key in ("E", "Z"):
        yield from ui.press(key, ui.middle())
    yield from enter(ui, "ONE", "1", ui.middle())
    yield from ui.undo_and_redo(lambda: (patch_count(), height()), (3, 0), (4, 1))
    with ui.in_view():
        select(lambda x, y, z: x == 0 and 0 < y < 1)
    yield from ui.press("R", ui.middle(), ctrl=True)
    yield from ui.undo_and_redo(patch_count, 4, 8)
    yield from ui.press("RIGHTMOUSE", ui.middle())
    yield from ui.screenshot("net menu")
    yield from ui.press("ESC", ui.middle())


def keys_follow_the_users(ui):
    def loop_cut():
        return bpy.context.window_manager.keyconfigs.user.keymaps["Mesh"].keymap_items["mesh.loopcut_slide"]

    loop_cut().type = "F7"
    yield from ui.settle()  # Blender takes in a change of keys between events.
    yield from edit(ui, *SQUARES)
    with ui.in_view():
        select(lambda x, y, z: x == 0 and 0 < y < 1)
    yield from ui.settle()
    for key, count in (("R", 2), ("F7", 3)):
        yield from ui.press(key, ui.middle(), ctrl=True)
        assert patch_count() == count
    loop_cut().type = "R"
    yield from ui.settle()
    yield from edit(ui, *SQUARES)


def keys_on_a_plain_mesh(ui):
    ui.clear()
    with ui.in_view():
        bpy.ops.mesh.primitive_circle_add(vertices=4, radius=3, enter_editmode=True)
    yield from ui.press("F", ui.middle())
    assert last_operator() == "MESH_OT_edge_face_add"
    yield from ui.press("E", ui.middle())
    yield from enter(ui, "ONE", "1", ui.middle())
    assert last_operator() == "MESH_OT_extrude_region_move"
    area, region = ui.view()
    edge = np.add(ui.location_3d_to_region_2d(region, area.spaces[0].region_3d, (0, -3, 0.5)), (region.x, region.y))
    yield from ui.press("R", edge, ctrl=True)
    for _ in range(2):
        yield from ui.press("RET", edge)
    assert last_operator() == "MESH_OT_loopcut_slide", last_operator()


def typing_a_weight(ui):
    """A biquadratic's middle point has a quarter of the say at the centre, and with a weight of 3 half of it."""
    hill = grid(2, 2)
    hill[1, 1, 2] = 1
    yield from edit(ui, hill)
    with ui.in_view():
        select(lambda x, y, z: z == 1)
    yield from ui.screenshot("net panel")
    sidebar = ui.view("UI")[1]
    field = sidebar.x + sidebar.width - 90, sidebar.y + sidebar.height - 130
    yield from ui.press("LEFTMOUSE", field)
    yield from enter(ui, "THREE", "3", field)
    yield from ui.undo_and_redo(height, 0.25, 0.5)


def making_a_bottle(ui):
    """From its profile on, with the sidebar's buttons and the keys alone."""
    ui.clear()
    with ui.in_view():
        scene.select_only(models.profile("Bottle", (0, 0), (0.6, 0), (0.8, 0.25), (0.8, 1.7), (0.3, 2.5), (0.27, 2.9)))
    sidebar = ui.view("UI")[1]
    for name, down in (("curve", REVOLVE_BUTTON), ("revolved", NET_BUTTON)):
        yield from ui.screenshot(name)
        yield from ui.press("LEFTMOUSE", (sidebar.x + 70, sidebar.y + sidebar.height - down))
    for key in ("A", "E", "Z"):
        yield from ui.press(key, ui.middle())
    yield from enter(ui, "ONE", "1", ui.middle())
    yield from ui.press("F", ui.middle())
    yield from ui.screenshot("bottle")
    mesh = bpy.data.meshes["Bottle Revolve"]
    assert (mesh.bezier_patches.patch_count, scene.counts(mesh)[2]) == (25, 0)


def modelling(ui):
    for part in (typing_a_weight, keys_on_a_net, keys_follow_the_users, keys_on_a_plain_mesh, making_a_bottle):
        yield from part(ui)

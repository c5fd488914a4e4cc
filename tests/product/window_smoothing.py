"""Keep Smooth and Smooth Seams in the real window. `window_script` calls this, and lends it its keys and mouse."""

import bpy
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from tests.blender import scene
from tests.blender.net.edit_mode import edited_points, select_near
from tests.smoothness import nets_of, seam_angles


def keeping_smooth(script):
    def points():
        return edited_points(bpy.context.edit_object)

    def worst():
        mesh = bpy.data.meshes["teapot"]
        nets = nets_of(scene.module(script.addon, "blender.stored.storage").load(mesh.bezier_patches))
        assert np.linalg.norm(np.array(nets) - points()[corner], axis=3).min() < 1e-5, "the surface has not caught up"
        return seam_angles(nets).max()

    def drag(last_key):
        """Gives the points just before the end."""
        yield from script.press("G", start)
        for step in (10, 25, 40):
            script.window().event_simulate("MOUSEMOVE", "NOTHING", x=start[0] + step, y=start[1] + step)
            yield from script.settle()
        during = points()
        yield from script.press(last_key, np.add(start, 40))
        yield from script.settle()
        return during

    script.clear()
    start = script.middle()
    with script.in_view():
        scene.import_file(script.TEAPOT, resolution=4).data.bezier_patches.keep_smooth = True
        bpy.ops.object.bezier_patches_cage("EXEC_DEFAULT", True, edit=True)
        corner = select_near(bpy.context.edit_object, (0, -2, 0.9))
        bpy.ops.ed.undo_push(message="Select")
    for proportional in (False, True):
        tools = bpy.context.scene.tool_settings
        tools.use_proportional_edit, tools.proportional_size = proportional, 2
        yield from script.settle()
        before = points()
        during = yield from drag("ESC")
        count = (during != before).any(axis=1).sum()
        assert count > 9 if proportional else count == 9, count
        assert_array_equal(points(), before)
        during = yield from drag("LEFTMOUSE")
        assert_allclose(points(), during, atol=1e-6)
        assert worst() < 0.05, worst()
        yield from script.undo_and_redo(lambda: points().tobytes(), before.tobytes(), points().tobytes())

        # The redo panel runs the move again, and records its undo step before the neighbours are carried.
        yield from drag("LEFTMOUSE")
        bpy.context.window_manager.operators[-1].properties.value = 0, 0, 0.25
        with script.in_view():
            bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
        yield from script.settle()
        assert_allclose(points()[corner] - during[corner], (0, 0, 0.25), atol=1e-5)
        assert worst() < 0.05, worst()
        yield from script.undo_and_redo(lambda: points().tobytes(), during.tobytes(), points().tobytes())

    bpy.context.scene.tool_settings.use_proportional_edit = False
    bpy.data.meshes["teapot"].bezier_patches.keep_smooth = False
    yield from drag("LEFTMOUSE")
    assert worst() > 1, worst()
    yield from script.press("A", start)
    bpy.data.meshes["teapot"].bezier_patches.keep_smooth = True
    dented = points()
    with script.in_view():
        bpy.ops.mesh.bezier_patches_smooth("EXEC_DEFAULT", True)
    yield from script.settle()
    assert worst() < 0.05, worst()
    yield from script.undo_and_redo(lambda: points().tobytes(), dented.tobytes(), points().tobytes())

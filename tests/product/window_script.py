"""Runs inside Blender's real window, and works it with simulated keys and mouse.

It writes screenshots, and `passed` if all went well, into the folder that BEZIER_OUT names.
"""

import os
import sys
import traceback
from pathlib import Path
from types import SimpleNamespace

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

sys.path.append(str(Path(__file__).resolve().parents[2]))

from tests.blender import scene
from tests.blender.net.animations import give_net, key_frames, shown
from tests.blender.states import STATES, panels_in
from tests.product import window_net
from tests.product.window_smoothing import keeping_smooth
from tools.install import install_addon

OUT = Path(os.environ["BEZIER_OUT"])
TEAPOT = Path(__file__).resolve().parents[2] / "data/teapot.bpt"
#: Renders of an animation, and their frames. "5 100" is the full trial.
RENDERS, FRAMES = map(int, os.environ.get("BEZIER_RENDERS", "3 12").split())
addon = install_addon()
panels = scene.module(addon, "blender.panels.sidebar").classes
drawn = set()


def window():
    return bpy.context.window_manager.windows[0]


def view(kind="WINDOW"):
    area = next(area for area in window().screen.areas if area.type == "VIEW_3D")
    return area, next(region for region in area.regions if region.type == kind)


def in_view():
    area, region = view()
    return bpy.context.temp_override(window=window(), area=area, region=region)


def settle(turns=3):
    for _ in range(turns):
        yield 0.03


def press(key, at, **modifiers):
    place = {"x": int(at[0]), "y": int(at[1])}
    window().event_simulate("MOUSEMOVE", "NOTHING", **place)
    yield from settle()
    for value in ("PRESS", "RELEASE"):
        window().event_simulate(key, value, **place, **modifiers)
        yield from settle(2)


def drag(start, end):
    """Move the selection. Gives the teapot's height on screen and in its mesh before the move is confirmed."""
    yield from press("G", start)
    for share in (0.3, 0.6, 1):
        x, y = np.add(start, share * np.subtract(end, start))
        window().event_simulate("MOUSEMOVE", "NOTHING", x=int(x), y=int(y))
        yield from settle()
    during = round(float(shown(bpy.data.objects["teapot"])[:, 2].max()), 4), top()
    yield from press("LEFTMOUSE", end)
    return during


def middle():
    region = view()[1]
    return region.x + region.width // 3, region.y + region.height // 2


def screenshot(name):
    for area in window().screen.areas:
        area.tag_redraw()
    yield from settle()
    with bpy.context.temp_override(window=window()):
        bpy.ops.screen.screenshot(filepath=str(OUT / f"{name}.png"))


def undo_and_redo(measure, before, after, steps=1):
    assert measure() == after != before, (measure(), before, after)
    for shift, expected in ((False, before), (True, after)):
        for _ in range(steps):
            yield from press("Z", middle(), ctrl=True, shift=shift)
        assert measure() == expected, (shift, measure(), expected)


def faces():
    return len(bpy.data.objects["teapot"].data.polygons) if "teapot" in bpy.data.objects else None


def top():
    return round(float(scene.positions(bpy.data.objects["teapot"].data)[:, 2].max()), 4)


def clear():
    with in_view():
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])


def watch_panels(unfold):
    """Register the panels again, each noting when Blender draws it."""

    def noting(panel, draw):
        def draw_and_note(self, context):
            draw(self, context)
            drawn.add(panel.bl_label)

        return draw_and_note

    for panel in reversed(panels):
        bpy.utils.unregister_class(panel)
    for panel in panels:
        panel.draw = noting(panel, panel.draw)
        if unfold and panel is not panels[0]:
            panel.bl_options, panel.bl_idname = set(), panel.__name__ + "_unfolded"
        bpy.utils.register_class(panel)


def open_the_tab():
    view()[0].spaces[0].show_region_ui = True
    yield from settle(10)
    drawn.clear()
    for down in range(120, 300, 25):
        sidebar = view("UI")[1]
        yield from press("LEFTMOUSE", (sidebar.x + sidebar.width - 10, sidebar.y + sidebar.height - down))
        if drawn:
            return
    raise AssertionError("the sidebar has no tab of ours")


def importing():
    yield from press("ESC", middle())
    with in_view():
        bpy.ops.ed.undo_push(message="Empty")
    yield from press("LEFTMOUSE", (46, window().height - 13))
    yield from press("I", (46, window().height - 13))
    yield from screenshot("import menu")
    yield from press("B", (46, window().height - 13))  # the entry's shortcut
    yield from settle(10)
    browser = next(area for area in window().screen.areas if area.type == "FILE_BROWSER")
    space = browser.spaces[0]
    assert space.active_operator.bl_idname == "IMPORT_MESH_OT_bezier_patches_browse"
    space.params.directory, space.params.filename = os.fsencode(TEAPOT.parent) + b"/", TEAPOT.name
    yield from screenshot("import dialog")
    yield from using_presets(browser)
    yield from press("RET", (browser.x + browser.width // 2, browser.y + browser.height // 2))
    yield from settle(10)
    assert faces() == 32 * 16**2
    yield from redoing()
    yield from undo_and_redo(faces, None, 32 * 16**2)


def using_presets(browser):
    """The browser's menu offers what the drop dialog saved, and its + saves for both."""
    options = next(region for region in browser.regions if region.type == "TOOL_PROPS")
    operator = browser.spaces[0].active_operator
    folder = Path(bpy.utils.user_resource("SCRIPTS", path="presets/operator/import_mesh.bezier_patches"))
    with bpy.context.temp_override(window=window(), area=browser, region=options):
        bpy.ops.wm.operator_preset_add(name="usual", operator="IMPORT_MESH_OT_bezier_patches")
    assert "op.resolution = 16" in (folder / "usual.py").read_text()
    operator.resolution = 5
    menu = options.x + 60, options.y + options.height - 18
    yield from press("LEFTMOUSE", menu)
    yield from screenshot("presets")
    yield from press("U", menu)
    assert operator.resolution == 16


def redoing():
    """What the redo panel does: change the last operator's options, undo it and run it again."""
    for resolution in (3, 16):
        bpy.context.window_manager.operators[-1].properties.resolution = resolution
        with in_view():
            bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
        yield from settle()
        assert (faces(), len(bpy.data.objects)) == (32 * resolution**2, 1), (faces(), bpy.data.objects.keys())
    yield from press("F9", middle())
    yield from screenshot("redo panel")
    yield from press("ESC", middle())


def changing_the_resolution():
    sidebar = view("UI")[1]
    yield from screenshot("sidebar")
    # The arrow at the right end of the second field.
    yield from press("LEFTMOUSE", (sidebar.x + sidebar.width - 40, sidebar.y + sidebar.height - 66))
    yield from undo_and_redo(faces, 32 * 16**2, 32 * 17**2)


def dragging_the_cage():
    with in_view():
        bpy.ops.object.bezier_patches_cage("EXEC_DEFAULT", True, edit=True)
    yield from settle()
    area, region = view()
    pole = np.add(location_3d_to_region_2d(region, area.spaces[0].region_3d, (0, 0, 3.15)), (region.x, region.y))
    yield from press("LEFTMOUSE", pole)
    during, built = yield from drag(pole, np.add(pole, (0, 60)))
    assert (during > 3.3, built) == (True, 3.15), "the nodes alone follow during the move"
    assert abs(top() - during) < 2e-4, "the mesh catches up when it is over"
    during = top()
    yield from screenshot("dragged")
    yield from undo_and_redo(top, 3.15, top())
    yield from press("TAB", middle())
    for _ in range(8):
        yield from press("Z", middle(), ctrl=True)
    assert faces() is None
    for _ in range(8):
        yield from press("Z", middle(), ctrl=True, shift=True)
    assert (faces(), top(), bpy.data.meshes["teapot"].bezier_patches.message) == (32 * 17**2, during, "")


def dialogs():
    """Those of a drop, which invokes the import with files, of Reload over an edit, and of the export."""
    clear()
    with in_view():
        files = [{"name": TEAPOT.name}]
        bpy.ops.import_mesh.bezier_patches("INVOKE_DEFAULT", directory=str(TEAPOT.parent), files=files, resolution=2)
    yield from screenshot("drop")
    yield from press("RET", middle())
    assert faces() == 128
    bpy.data.meshes["teapot"].vertices[0].co.z = 9
    with in_view():
        bpy.ops.object.bezier_patches_reload("INVOKE_DEFAULT", force=True)
    yield from screenshot("reload")
    assert top() == 9
    yield from press("RET", middle())
    assert top() == 3.15
    with in_view():
        bpy.ops.export_mesh.bezier_patches("INVOKE_DEFAULT", filepath=str(OUT / "exported.bpt"))
    yield from screenshot("export")
    yield from press("RET", (700, 600))
    assert len(addon.read(OUT / "exported.bpt")) == 32


def dropping_cad():
    """The dialog shows what a CAD file will get, and the next file gets none of it."""
    addon.write(addon.sphere(), OUT / "ball.step")
    for path, expected in ((OUT / "ball.step", ("TOLERANCE", True)), (TEAPOT, ("RESOLUTION", False))):
        clear()
        with in_view():
            bpy.ops.import_mesh.bezier_patches("INVOKE_DEFAULT", filepath=str(path))
        yield from screenshot(f"drop {path.stem}")
        yield from press("RET", middle())
        for options in (bpy.data.meshes[0].bezier_patches, bpy.context.window_manager.operators[-1].properties):
            assert (options.mode, options.triangles) == expected


def removing_an_orphaned_net():
    clear()
    with in_view():
        STATES["orphaned net"][0]()
        bpy.ops.ed.undo_push(message="Delete")
        bpy.ops.object.bezier_patches_remove_orphans("EXEC_DEFAULT", True)
    yield from undo_and_redo(lambda: "teapot Net" in bpy.data.objects, True, False)


def painting_separating_and_joining():
    def state():
        meshes = [obj.data for obj in bpy.context.scene.objects]
        assert all(np.allclose(scene.values(mesh.attributes["Paint"].data, "value"), 0.5) for mesh in meshes)
        return sorted((mesh.bezier_patches.patch_count, len(mesh.polygons)) for mesh in meshes)

    clear()
    with in_view():
        mesh = scene.import_file(TEAPOT, resolution=2, uv_layout="ATLAS").data
        mesh.attributes.new("Paint", "FLOAT", "POINT").data.foreach_set("value", [0.5] * len(mesh.vertices))
        bpy.ops.ed.undo_push(message="Paint")
    yield from settle()
    sidebar = view("UI")[1]
    yield from press("LEFTMOUSE", (sidebar.x + sidebar.width - 40, sidebar.y + sidebar.height - 66))
    whole, parts = [(32, 288)], [(4, 36), (4, 36), (8, 72), (16, 144)]
    yield from undo_and_redo(state, [(32, 128)], whole)
    with in_view():
        bpy.ops.mesh.separate("EXEC_DEFAULT", True, type="LOOSE")
    yield from settle()
    yield from undo_and_redo(state, whole, parts)
    yield from press("J", middle(), ctrl=True)
    yield from undo_and_redo(state, parts, whole)


def every_state():
    watch_panels(unfold=True)
    for name, (make, _) in STATES.items():
        clear()
        with in_view():
            make()
        drawn.clear()
        yield from screenshot(name)
        assert drawn == set(panels_in(name)) - {"Control Net"}, (name, drawn)


def looks_in_eevee():
    clear()
    with in_view():
        bpy.ops.mesh.bezier_sphere_add()
        bpy.context.active_object.data.bezier_patches.look = "GAUSSIAN"
        scene.add_camera((0, -4, 0))
        scene.small_render(bpy.context.scene.render.engine).render.filepath = str(OUT / "eevee.png")
        assert "EEVEE" in bpy.context.scene.render.engine
        bpy.ops.render.render(write_still=True)
    red, _, blue, _ = scene.pixels(OUT / "eevee.png")[24, 24]
    assert red > blue + 0.3


def rendering_an_animation():
    """From the window, hands off. Each frame must be the picture that a still of that frame gives."""
    clear()
    with in_view():
        obj = scene.import_file(TEAPOT, resolution=3)
        wave = give_net(obj).modifiers.new("Wave", "WAVE")
        wave.height, wave.speed, wave.time_offset, wave.width, wave.narrowness = 1, 0.23, -99, 3, 0.6
        scene.add_camera((0, -13, 2))
    current = scene.small_render(size=32)
    current.cycles.samples, current.frame_end = 1, FRAMES
    bpy.context.preferences.view.render_display_type = "NONE"
    for run in range(RENDERS):
        # The first has a setting that needs the add-on on every frame. It comes before any render without the lock,
        # which can leave Blender refusing writes.
        current.render.use_lock_interface = run == 0 or run % 2 == 1
        if run == 0:
            key_frames(obj.data.bezier_patches, "resolution", (1, 6), (1, FRAMES))
        elif run == 1:
            obj.data.animation_data_clear()
            obj.data.bezier_patches.resolution = 3
        current.render.filepath = str(OUT / f"frames/{run} #")
        with in_view():
            bpy.ops.render.render("INVOKE_DEFAULT", animation=True)
        yield 0.2
        while bpy.app.is_job_running("RENDER"):
            yield 0.1
        for frame in range(1, FRAMES + 1):
            still = OUT / f"frames/{'keyed' if run == 0 else 'still'} {frame}.png"
            if not still.exists():
                current.frame_set(frame)
                current.render.filepath = str(still)
                bpy.ops.render.render(write_still=True)
            found, expected = (scene.pixels(path)[..., 3] for path in (OUT / f"frames/{run} {frame}.png", still))
            assert np.array_equal(found, expected), (run, frame)
    pictures = [scene.pixels(OUT / f"frames/1 {frame}.png")[..., 3] for frame in range(1, FRAMES + 1)]
    assert np.abs(np.diff(pictures, axis=0)).sum(axis=(1, 2)).min() > 0, "a stale frame would not show"


def session():
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    bpy.context.preferences.system.viewport_aa = "OFF"  # with the floor, most of a software renderer's time
    view()[0].spaces[0].overlay.show_floor = False
    yield from press("ESC", middle())
    clear()
    space = view()[0].spaces[0].region_3d
    space.view_location, space.view_distance = (0.8, 0, 1.5), 13
    space.view_rotation = (0.8, 0.58, 0.09, 0.12)
    watch_panels(unfold=False)
    yield from open_the_tab()
    if "BEZIER_RENDERS" not in os.environ:
        yield from working()
    yield from rendering_an_animation()
    (OUT / "passed").touch()
    os._exit(0)  # if the renders left Blender refusing writes, its own add-ons could not unregister


def working():
    for part in (importing, changing_the_resolution, dragging_the_cage, dropping_cad, dialogs):
        yield from part()
    yield from removing_an_orphaned_net()
    yield from painting_separating_and_joining()
    yield from window_net.modelling(SimpleNamespace(**globals()))
    yield from keeping_smooth(SimpleNamespace(**globals()))
    yield from every_state()
    looks_in_eevee()


def step():
    try:
        return next(steps)
    except StopIteration:
        pass
    except Exception:
        traceback.print_exc()
        with bpy.context.temp_override(window=window()):
            bpy.ops.screen.screenshot(filepath=str(OUT / "failure.png"))
    bpy.ops.wm.quit_blender()


def tick():
    """A draw that a render's thread interrupts can leave Blender refusing every script's writes. A getter may write."""
    if not (OUT / "frames").exists():
        return step()
    return bpy.context.window_manager.bezier_step or None


bpy.types.WindowManager.bezier_step = bpy.props.FloatProperty(get=lambda _: step() or 0)
steps = session()
bpy.app.timers.register(tick, first_interval=1, persistent=True)

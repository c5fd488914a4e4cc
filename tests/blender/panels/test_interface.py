"""The add-on's place in Blender. The real window is in tests/product."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import addon_utils
import bpy
import pytest

from tests.blender import scene
from tests.blender.states import STATES, panels_in
from tests.corpus import ROOT

ICONS = bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items.keys()


class CheckedLayout:
    """Without a window there is no layout to draw in. This one checks each call against Blender's own RNA."""

    def __init__(self, texts, controls=None):
        vars(self).update(texts=texts, controls=[] if controls is None else controls)

    def __setattr__(self, name, value):
        assert name in bpy.types.UILayout.bl_rna.properties

    def __getattr__(self, name):
        parameters = bpy.types.UILayout.bl_rna.functions[name].parameters

        def call(*given, **options):
            assert set(options) <= set(parameters.keys())
            assert options.get("icon", "NONE") in ICONS
            self.texts.append(options.get("text", ""))
            if name == "prop":
                assert given[1] in given[0].bl_rna.properties or given[1][2:-2] in given[0]
                self.controls.append(options.get("text", getattr(given[0].bl_rna.properties.get(given[1]), "name", "")))
            if name == "menu":
                assert hasattr(bpy.types, given[0])
            if name == "operator":
                assert operator_type(given[0]).description
                self.controls.append(options.get("text", operator_type(given[0]).name))
                return bpy.context.window_manager.operator_properties_last(given[0])
            return (self, self) if name == "panel" else self

        return call


def operator_type(identifier):
    category, name = identifier.split(".")
    return getattr(getattr(bpy.ops, category), name).get_rna_type()


def draw(cls, texts, properties=None, controls=None):
    class Instance:
        layout = CheckedLayout(texts, controls)

        def __getattr__(self, name):
            found = getattr(cls, name, None) if name != "bl_rna" else None
            return found.__get__(self) if callable(found) else getattr(properties, name)

    cls.draw(Instance(), bpy.context)


def operator_classes(bp):
    return [cls for cls in scene.module(bp, "blender.registration")._CLASSES if issubclass(cls, bpy.types.Operator)]


@pytest.mark.parametrize("state", STATES)
def test_each_state_shows_its_panels_and_they_name_only_what_exists(bp, state):
    make, says = STATES[state]
    make()
    texts = []
    panels = [
        panel for name in ("net_panel", "sidebar") for panel in scene.module(bp, f"blender.panels.{name}").classes
    ]
    shown = [panel for panel in panels if not hasattr(panel, "poll") or panel.poll(bpy.context)]
    assert [panel.bl_label for panel in shown] == panels_in(state)
    for panel in shown:
        draw(panel, texts)
    assert says in " ".join(texts)


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ("no object", ["Import Patches or CAD"]),
        ("curve", ["Revolve", "Extrude", "Loft", "Sweep", "Fill"]),
        ("plain mesh", ["Convert to Patches", "Export Patches", "Import Patches or CAD"]),
        ("patches", ["Detail By", "Resolution", "UV Map", "Edit Control Net"]),
        ("two resolutions", ["Detail By", "Resolution U", "Resolution V", "UV Map", "Edit Control Net"]),
        ("atlas", ["Detail By", "Resolution", "UV Map", "New Atlas", "Edit Control Net"]),
        ("cage", ["Detail By", "Resolution"]),
    ],
)
def test_the_main_panels_fields_and_buttons_fit_the_selection(state, expected):
    STATES[state][0]()
    controls = []
    draw(bpy.types.VIEW3D_PT_bezier_patches, [], controls=controls)
    assert controls == expected


def test_dialogs_and_menus_name_only_what_exists(bp, teapot):
    texts = []
    for cls in operator_classes(bp):
        properties = bpy.context.window_manager.operator_properties_last(cls.bl_idname)
        for mode in ("TOLERANCE", "CAMERA", "RESOLUTION") if hasattr(cls, "draw") else ():
            if hasattr(properties, "mode"):
                properties.mode = mode
            draw(cls, texts, properties)
    menus = scene.module(bp, "blender.panels.menus")
    for menu in menus.classes:
        draw(menu, texts)
    for _, entry in menus.entries():
        entry(SimpleNamespace(layout=CheckedLayout(texts)), bpy.context)
    assert {"Teacup", "Transform"} <= set(texts)


@pytest.mark.parametrize("state", ["no object", "plain mesh", "patches", "edit mode", "cage"])
def test_the_nets_tools_show_only_while_it_is_edited(bp, state):
    STATES[state][0]()
    if state == "plain mesh":
        bpy.ops.object.mode_set(mode="EDIT")
    tools, texts = scene.module(bp, "blender.panels.net_panel"), []
    tools.context_entries(SimpleNamespace(layout=CheckedLayout(texts)), bpy.context)
    assert bool(texts) == tools.classes[0].poll(bpy.context) == (state == "cage")
    for tool in ("extend_move", "split", "fill_or_bridge"):  # Their keys go to Blender unless these pass.
        assert getattr(bpy.ops.mesh, f"bezier_patches_{tool}").poll() == (state == "cage")
    if state == "cage":
        draw(tools.classes[0], texts)


def test_everything_has_a_tooltip(bp, teapot):
    types = [teapot.data.bezier_patches.bl_rna, teapot.data.bezier_patches_selection.bl_rna]
    types += [operator_type(cls.bl_idname) for cls in operator_classes(bp)]
    properties = [p for rna in types for p in rna.properties if p.identifier not in ("rna_type", "name")]
    blenders_own = {"align", "location", "rotation"}
    assert [p.identifier for p in properties if not p.description and p.identifier not in blenders_own] == []


def traces():
    handlers = bpy.app.handlers
    lists = [found for name in dir(handlers) if isinstance(found := getattr(handlers, name), list)]
    menus = (bpy.types.TOPBAR_MT_file_import, bpy.types.TOPBAR_MT_file_export, bpy.types.VIEW3D_MT_mesh_add)
    menus += (bpy.types.VIEW3D_MT_edit_mesh_context_menu, bpy.types.VIEW3D_MT_object_convert)
    callbacks = [f for found in (*lists, *(menu._dyn_ui_initialize() for menu in menus)) for f in found]
    names = [*dir(bpy.types), *dir(bpy.ops.object), *dir(bpy.ops.mesh), *bpy.types.Mesh.bl_rna.properties.keys()]
    return sorted(name for name in (*names, *(f.__module__ for f in callbacks)) if "bezier_patch" in name)


def test_enable_disable_enable(bp, teapot):
    enabled = traces()
    addon_utils.disable(bp.__name__, default_set=True)
    try:
        assert traces() == []
        assert len(teapot.data.polygons) == 2048
    finally:
        addon_utils.enable(bp.__name__, default_set=True)
    assert traces() == enabled != []
    teapot.data.bezier_patches.resolution = 2
    assert len(teapot.data.polygons) == 128


@pytest.mark.skipif(bpy.app.version < (4, 2), reason="extensions came with 4.2")
def test_the_extension_platforms_rules(bp):
    assert addon_utils._extensions_warnings_get() == {}
    folder = Path(bp.__file__).parent
    validator = Path(sys.modules["bl_pkg"].__file__).parent / "cli/blender_ext.py"
    (archive,) = folder.parents[2].glob("*.zip")
    result = subprocess.run([sys.executable, validator, "validate", archive], capture_output=True, text=True)
    assert (result.returncode, "Success" in result.stdout) == (0, True), result.stdout
    assert set(bpy.types.IO_FH_bezier_patches.bl_file_extensions.split(";")) == {
        ".step",
        ".stp",
        ".iges",
        ".igs",
        ".bpt",
        ".bez",
        ".bbp",
        ".newell",
        ".rib",
        ".bv",
        ".g2",
    }


def test_nothing_is_written_into_the_add_ons_folder(bp):
    import build

    folder = Path(bp.__file__).parent
    files = {p.relative_to(folder.parent).as_posix() for p in folder.rglob("*") if p.is_file() and p.suffix != ".pyc"}
    assert files == set(build.contents())


@pytest.mark.skipif(bool(bpy.app.binary_path), reason="this is about Blender as a Python module")
def test_a_script_that_registers_the_package_exits_cleanly():
    code = "import bezier_patches; bezier_patches.register(); import bpy; bpy.ops.mesh.bezier_teaset_add()"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, timeout=120).returncode == 0

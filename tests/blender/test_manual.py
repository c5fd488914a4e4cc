import ast
import re

import bpy
import pytest

from tests import manual
from tests.blender.panels.test_interface import operator_classes, operator_type
from tests.corpus import ROOT

SCRIPTING = (ROOT / "docs/scripting.md").read_text("utf-8")


@pytest.mark.parametrize("code", manual.python_examples(in_blender=True))
def test_examples(code, tmp_path, monkeypatch):
    manual.run_example(code, tmp_path, monkeypatch)


def test_the_operators_and_arguments_in_the_manual_are_the_real_ones(bp):
    table = re.findall(r"^\| (`\w+\.bezier_\w+`[^|]*)\|(.*)\|$", SCRIPTING, re.MULTILINE)
    rows = {identifier: arguments for names, arguments in table for identifier in re.findall(r"`(.+?)`", names)}
    assert set(rows) == {cls.bl_idname for cls in operator_classes(bp) if "INTERNAL" not in cls.bl_options}
    for identifier, arguments in rows.items():
        assert set(re.findall(r"`([a-z_]+)`", arguments)) <= set(operator_type(identifier).properties.keys())


def test_the_properties_in_the_manual_are_the_real_ones():
    paragraph = SCRIPTING[SCRIPTING.index("`mesh.bezier_patches` has") :].split("\n\n")[0]
    properties = bpy.data.meshes.new("any").bezier_patches.bl_rna.properties
    shown = {p.identifier for p in properties if not p.is_hidden} - {"name", "rna_type"}
    assert shown <= set(re.findall(r"`([a-z_]+)`", paragraph)) <= set(properties.keys())


def test_every_bold_label_is_in_the_interface(bp):
    """The manual keeps bold for the add-on's labels, and for the menus of Blender's that lead to them."""
    menus = "TOPBAR_MT_file", "TOPBAR_MT_file_import", "TOPBAR_MT_file_export", "VIEW3D_MT_add", "VIEW3D_MT_mesh_add"
    labels = {getattr(bpy.types, menu).bl_label for menu in menus} | {model.title() for model in bp.models.MODELS}
    for path in (ROOT / "bezier_patches/blender").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        labels |= {node.value for node in nodes if isinstance(node, ast.Constant)}
    named = {
        label
        for page in manual.PAGES
        if page.name != "how-it-works.md"  # whose bold words head its paragraphs
        for path in re.findall(r"\*\*(.+?)\*\*", " ".join(page.read_text("utf-8").split()))
        for label in path.split(" > ")
    }
    assert len(named) > 40 and named - labels == set()

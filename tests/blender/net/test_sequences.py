"""Random sequences of what a user does. After each step, all that the step should not change is as it was.

BEZIER_SEQUENCES sets their number and BEZIER_SEED chooses others. A failure prints its steps, which BEZIER_SHRINK=1
cuts down to the fewest.

To add a rule, do its work inside `with self.step(...)`, which says what may move and checks everything else.
"""

import os
from contextlib import contextmanager
from typing import NamedTuple

import bpy
import numpy as np
import pytest

from tests import reference
from tests.blender import scene
from tests.blender.net import models
from tests.blender.net import test_blender_tools as tools
from tests.blender.net.animations import give_net, key_frames
from tests.blender.net.test_blender_tools import assert_same_points, distances, lattice, net_of, surfaces, update
from tests.blender.net.test_staying_put import in_world, seen, t_junction

pytest.importorskip("hypothesis")

from hypothesis import HealthCheck, Phase, configuration, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

STEPS, MOST_SURFACES, MOST_PATCHES, LAST_FRAME = 8, 3, 40, 3

#: Each is taken modulo the number of things to choose from.
PICKS = st.integers(0, 59)
MODELS = st.sampled_from(["blank", "hills", "sphere", "junction", "revolved"] * 3 + ["teapot"])
RESOLUTIONS = st.sampled_from([2, 3])
OFFSETS = st.sampled_from([(0, 0, 0.7), (0.4, -0.3, 0.2), (-0.25, 0.15, -0.5)])
SETTINGS = st.one_of(
    st.tuples(st.just("resolution"), RESOLUTIONS),
    st.tuples(st.sampled_from(["triangles", "flip", "orient", "exact_normals", "weld"]), st.booleans()),
    st.tuples(st.just("uv_layout"), st.sampled_from(["PATCH", "ATLAS"])),
)
TRANSFORMS = st.sampled_from(
    [
        ("location", (1.3, -2.1, 0.6)),
        ("rotation_euler", (0.5, 0, 0)),
        ("rotation_euler", (0.3, -0.8, 1.9)),
        ("scale", (1, 1.5, 0.7)),
        ("scale", (-1, 1, 1)),
        ("scale", (1.25, 1.25, 1.25)),
    ]
)


class View(NamedTuple):
    """A surface in the world: the vertices on the screen, and the exported control points."""

    shown: np.ndarray
    control: np.ndarray
    patches: int
    nets: list


def tolerance_for(points):
    return 1e-4 * max(1, np.abs(points).max())


def assert_same(found, expected):
    assert_same_points(found, expected, tolerance_for(expected))


def assert_among(points, others):
    assert distances(points, others).max() < tolerance_for(others)


def control_points(nets):
    points = [net.reshape(-1, net.shape[2]) for net in nets]
    return np.concatenate([each[:, :3] / each[:, 3:] if each.shape[1] == 4 else each for each in points])


def distance_from(nets, points, resolution):
    """How far the farthest point is from the patches. Most are on the lattice, which saves projecting them."""
    tolerance = tolerance_for(points)
    for steps in (resolution, 12):
        points = points[distances(points, lattice(nets, steps)) > tolerance]
        if not len(points):
            return 0
    best = np.full(len(points), np.inf)
    for net in nets:
        nearest = np.linalg.norm(points[:, None] - lattice([net], 12), axis=2).argmin(axis=1)
        found = reference.project(net, points, np.column_stack(np.divmod(nearest, 13)) / 12, np.inf)
        best = np.minimum(best, np.linalg.norm(found - points, axis=1))
    return best.max()


def sharing(obj):
    """The object and its linked duplicates."""
    return [obj, *(other for other in surfaces() if other != obj and other.data == obj.data)]


def has_baked_keys(obj):
    keys = obj.data.shape_keys
    return bool(keys) and any(key.name != "Own" for key in keys.key_blocks[1:])


def keys_in_use(obj):
    """Whether any of the surface's own keys has a value, and any baked one. Without a net, all are its own."""
    keys = obj.data.shape_keys.key_blocks[1:] if obj.data.shape_keys else ()
    baked = [f'"{key.name}"' in obj.data.bezier_patches.bake for key in keys if key.value]
    return not all(baked), any(baked)


def user_modifiers(net):
    return [modifier for modifier in net.modifiers if modifier.type != "NODES"]


class Session(RuleBasedStateMachine):
    def __init__(self, bp, folder, capfd):
        super().__init__()
        self.bp, self.folder, self.capfd = bp, folder, capfd
        self.views, self.placed, self.keyed, self.regrouped = {}, 0, False, False
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.context.scene.frame_end = LAST_FRAME

    # What must hold after every step

    @contextmanager
    def step(self, moving=(), remeshed=()):
        """Surfaces that are `moving` may change or go, and those `remeshed` keep only their control points."""
        before = self.views
        moving, remeshed = ({obj.name for obj in objects} for objects in (moving, remeshed))
        yield before
        update()
        # Read every screen first, since Export may bring a surface up to date.
        screens = {obj.name: seen(obj) for obj in surfaces()}
        self.views = {name: self.inspect(bpy.data.objects[name], screen) for name, screen in screens.items()}
        for name in before.keys() - moving:
            assert name in self.views, f"{name} is gone"
            assert self.views[name].patches == before[name].patches
            if not has_baked_keys(bpy.data.objects[name]) or name in remeshed:
                assert_same(self.views[name].control, before[name].control)
            if name not in remeshed:
                assert_same(self.views[name].shown, before[name].shown)
        printed = "".join(self.capfd.readouterr())
        assert "Traceback" not in printed, printed

    def inspect(self, obj, screen):
        mesh = obj.data
        message = mesh.bezier_patches.message
        assert not message or "T-junction" in message, message
        nets = tools.exported_nets(self.bp, self.folder, obj, apply_transform=True)
        assert len(nets) == mesh.bezier_patches.patch_count
        assert_same(seen(obj), screen)
        # Export has the pose of a bake. It leaves out the surface's own shape keys, and says so.
        own, baked = keys_in_use(obj)
        for points in [scene.world_positions(obj)] * (not baked) + [screen] * (not own):
            apart = distance_from(nets, points, mesh.bezier_patches.resolution)
            assert apart <= tolerance_for(points), f"{obj.name} is {apart:.3g} from its export"
            corners = control_points([net[:: len(net) - 1, :: net.shape[1] - 1] for net in nets])
            there = (distances(corners, points) < tolerance_for(points)).reshape(-1, 4)
            assert there.any(axis=1).all(), f"{obj.name} exports a patch that it does not show"
        self.check_layers(obj)
        return View(screen, control_points(nets), len(nets), nets)

    def check_layers(self, obj):
        mesh = obj.data
        tones = scene.values(mesh.attributes["Paint"].data, "value")
        weights = scene.weights_of(mesh, obj.vertex_groups["Weight"].index)
        assert np.abs(tones - 0.5).max() < 0.251, "paint is lost"
        assert np.abs(tones + weights - 1).max() < 1e-3, "the weights have left the paint"
        assert mesh.uv_layers and {"a", "b"} <= set(mesh.materials.keys())
        assert not self.keyed or "Own" in mesh.shape_keys.key_blocks

    def assert_regrouped(self, before, old, new):
        """The surfaces named `new` have between them the patches that those named `old` had."""
        groups = [self.views[name] for name in new], [before[name] for name in old]
        now, then = (np.concatenate([view.control for view in views]) for views in groups)
        assert_among(now, then)
        # A patch that repeats another, even at another degree, has no faces and may be dropped.
        if distances(then, now).max() > tolerance_for(then):
            kept, old = ([net for view in views for net in view.nets] for views in groups)
            assert distance_from(kept, lattice(old, 3), 3) <= tolerance_for(then)
        assert sum(view.patches for view in groups[0]) <= sum(view.patches for view in groups[1])

    # Choosing and preparing

    def surface(self, pick):
        names = sorted(self.views)
        obj = bpy.data.objects[names[pick % len(names)]]
        scene.select_only(obj)
        return obj

    def with_net(self, pick):
        """A surface that follows a net, and that net."""
        obj = self.surface(pick)
        if net_of(obj) is None:
            with self.step():
                give_net(obj)
        elif has_baked_keys(obj) and bpy.ops.object.bezier_patches_bake_remove.poll():
            with self.step(moving=sharing(obj)):
                bpy.ops.object.bezier_patches_bake_remove()
        return obj, net_of(obj)

    def place(self, obj):
        """Away from where anything was put before, so that surfaces do not repeat each other."""
        obj.location.y += 1.7 * self.placed
        obj.location.z += 0.9 * self.placed
        self.placed += 1

    def whole_patches(self, obj, net, pick):
        """Faces of the net by number: one patch's if its points tell which, and otherwise a shell's."""
        patches = tools.exported_nets(self.bp, self.folder, obj, apply_transform=True)
        patch, faces = patches[pick % len(patches)], [set(face.vertices) for face in net.data.polygons]
        control = control_points([patch])
        inside = set(np.flatnonzero(distances(scene.world_positions(net), control) < tolerance_for(control)))
        chosen = [k for k, face in enumerate(faces) if face <= inside]
        if len(chosen) == (patch.shape[0] - 1) * (patch.shape[1] - 1):
            return chosen
        shell = set(faces[pick % len(faces)])
        while touching := [face for face in faces if face & shell and not face <= shell]:
            shell.update(*touching)
        return [k for k, face in enumerate(faces) if face <= shell]

    @contextmanager
    def editing(self, obj, faces):
        tools.edit(obj)
        tools.select(obj, lambda bm: [face for k, face in enumerate(bm.faces) if k in faces])
        yield
        update()
        tools.leave()

    def add_model(self, model, resolution):
        if model == "revolved":
            with self.step():
                scene.select_only(models.profile("Profile", (0, 0), (1, 0), (1.5, 1)))
                bpy.ops.object.bezier_patches_from_curves(axis="Z", resolution=resolution)
                self.place(tools.paint(bpy.context.active_object, self.keyed, atlas=False))
            return
        nets = {
            "blank": self.bp.blank_patch,
            "hills": lambda: tools.HILLS,
            "sphere": self.bp.sphere,
            "junction": lambda: t_junction(self.bp),
            "teapot": self.bp.teaset,
        }[model]()
        with self.step():
            obj = tools.add_surface(self.bp, self.folder, list(nets), resolution=resolution)
            self.place(tools.paint(obj, self.keyed, atlas=model in ("blank", "hills")))  # the others' take long

    # Surfaces and their settings

    @initialize(model=MODELS, resolution=RESOLUTIONS, keyed=st.booleans())
    def start(self, model, resolution, keyed):
        self.keyed = keyed
        self.add_model(model, resolution)

    @rule(model=MODELS, resolution=RESOLUTIONS)
    def add(self, model, resolution):
        if len(self.views) < MOST_SURFACES:
            self.add_model(model, resolution)

    @rule(pick=PICKS, setting=SETTINGS)
    def change_setting(self, pick, setting):
        obj = self.surface(pick)
        with self.step(remeshed=sharing(obj)):
            setattr(obj.data.bezier_patches, *setting)

    @rule()
    def save_and_open(self):
        with self.step():
            bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "a.blend"))
            bpy.ops.wm.open_mainfile(filepath=str(self.folder / "a.blend"))

    @rule(frame=st.integers(1, LAST_FRAME))
    def change_frame(self, frame):
        with self.step(moving=[obj for obj in surfaces() if net_of(obj) or has_baked_keys(obj)]):
            bpy.context.scene.frame_set(frame)

    # The net

    @rule(pick=PICKS, vertex=PICKS, offset=OFFSETS, edit_mode=st.booleans())
    def move_point(self, pick, vertex, offset, edit_mode):
        obj, net = self.with_net(pick)
        vertex = net.data.vertices[vertex % len(net.data.vertices)]
        point = tuple(vertex.co)
        with self.step(moving=sharing(obj)):
            if edit_mode or net.data.shape_keys:
                tools.edit(net)
                tools.move(net, point, offset)
                tools.leave()
            else:
                vertex.co = np.add(point, offset)

    @rule(pick=PICKS, vertex=PICKS, offset=OFFSETS, value=st.sampled_from([0.5, 1]))
    def key_net(self, pick, vertex, offset, value):
        obj, net = self.with_net(pick)
        with self.step(moving=sharing(obj)):
            key = self.new_key(net)
            point = key.data[vertex % len(key.data)]
            point.co, key.value = np.add(point.co, offset), value

    def new_key(self, net):
        if not net.data.shape_keys:
            net.shape_key_add(name="Basis")
        return net.shape_key_add(from_mix=False)

    @rule(pick=PICKS, transform=TRANSFORMS)
    def transform_net(self, pick, transform):
        obj, net = self.with_net(pick)
        with self.step(moving=sharing(obj)):
            setattr(net, *transform)

    @rule(pick=PICKS, kind=st.sampled_from(["MIRROR", "ARRAY", "WAVE"]))
    def add_modifier(self, pick, kind):
        obj, net = self.with_net(pick)
        if obj.data.bezier_patches.patch_count > MOST_PATCHES or kind in [each.type for each in net.modifiers]:
            return
        with self.step(moving=sharing(obj)) as before:
            tools.add_array(net, (0.6, 0.2, 4.3)) if kind == "ARRAY" else tools.add_modifier(net, kind)
        # Copies that a Join or a Separate left out are copied too.
        more = self.views[obj.name].patches - before[obj.name].patches * (1 if kind == "WAVE" else 2)
        assert more == 0 or (more > 0 and self.regrouped)

    @rule(pick=PICKS, how=st.sampled_from(["apply", "toggle", "remove"]))
    def change_modifier(self, pick, how):
        obj, net = self.with_net(pick)
        for modifier in user_modifiers(net)[:1]:
            if how != "apply":
                with self.step(moving=sharing(obj)):
                    modifier.show_viewport = not modifier.show_viewport
                    if how == "remove":
                        net.modifiers.remove(modifier)
            elif modifier.show_viewport and not net.data.shape_keys:  # Blender refuses a mesh with keys
                with self.step():
                    tools.apply_modifier(net, modifier)

    @rule(pick=PICKS, patch=PICKS)
    def delete_patches(self, pick, patch):
        obj, net = self.with_net(pick)
        faces = self.whole_patches(obj, net, patch)
        if len(faces) < len(net.data.polygons):
            with self.step(moving=sharing(obj)) as before, self.editing(net, faces):
                bpy.ops.mesh.delete(type="FACE")
            assert self.views[obj.name].patches < before[obj.name].patches
            assert_among(self.views[obj.name].control, before[obj.name].control)

    @rule(pick=PICKS, patch=PICKS)
    def duplicate_patches(self, pick, patch):
        obj, net = self.with_net(pick)
        if obj.data.bezier_patches.patch_count <= MOST_PATCHES:
            faces = self.whole_patches(obj, net, patch)
            self.placed += 1
            with self.step(moving=sharing(obj)) as before, self.editing(net, faces):
                tools.duplicate(net, (0, 0.3, 1.1 * self.placed))
            assert self.views[obj.name].patches > before[obj.name].patches
            assert_among(before[obj.name].control, self.views[obj.name].control)

    @rule(pick=PICKS, edge=PICKS, tool=st.sampled_from(["split", "elevate", "extend", "bridge", "fill", "delete"]))
    def use_tool(self, pick, edge, tool):
        obj, net = self.with_net(pick)
        if obj.data.bezier_patches.patch_count > MOST_PATCHES:
            return
        refused = False
        with self.step(moving=sharing(obj)) as before:
            tools.edit(net)
            rim = lambda bm: [each for each in bm.edges if each.is_boundary] or bm.edges  # noqa: E731
            chosen = [edge, edge * 7 + 3] if tool == "bridge" else [edge]
            tools.select(net, lambda bm: [list(rim(bm))[k % len(rim(bm))] for k in chosen], "EDGE")
            try:
                getattr(bpy.ops.mesh, f"bezier_patches_{tool}")()
            except RuntimeError as error:
                assert "select" in str(error), error
                refused = True
            tools.leave()
        old, new = before[obj.name], self.views[obj.name]
        if refused:
            assert_same(new.control, old.control)
        elif tool == "delete":
            assert_among(new.control, old.control)
        elif tool in ("extend", "fill"):
            assert_among(old.control, new.control)
        elif not any(each.type == "WAVE" for each in net.modifiers):  # which moves each point by where it is
            assert distance_from(new.nets, old.shown, 12) <= tolerance_for(old.shown)

    @rule(pick=PICKS)
    def remove_net(self, pick):
        if net_of(self.surface(pick)):
            with self.step():
                bpy.ops.object.bezier_patches_cage_remove()

    @rule(pick=PICKS)
    def bake(self, pick):
        obj, net = self.with_net(pick)
        with self.step(moving=sharing(obj)):
            key = self.new_key(net)
            key.data.foreach_set("co", (scene.values(key.data, "co", 3) + np.float32([0, 0, 0.6])).reshape(-1))
            key_frames(key, "value", (0, 1), (1, LAST_FRAME))
            bpy.context.scene.frame_set(bpy.context.scene.frame_current)
        with self.step():
            scene.select_only(obj)
            bpy.ops.object.bezier_patches_bake()

    # Objects

    @rule(pick=PICKS, transform=TRANSFORMS)
    def transform(self, pick, transform):
        obj = self.surface(pick)
        inverse = np.linalg.inv(obj.matrix_world)
        with self.step(moving=[obj]) as before:
            setattr(obj, *transform)
        local = before[obj.name].shown @ inverse[:3, :3].T + inverse[:3, 3]
        assert_same(self.views[obj.name].shown, in_world(obj, local))

    @rule(pick=PICKS, what=st.sampled_from(["all", "location", "rotation", "scale"]), net_too=st.booleans())
    def apply_transform(self, pick, what, net_too):
        obj = self.surface(pick)
        if len(sharing(obj)) > 1:  # Blender refuses
            return
        nets = [net_of(obj)] if net_too and net_of(obj) else []
        # Modifiers work along an object's own axes, so applying its transform changes what they do to any mesh.
        with self.step(moving=[obj for net in nets if user_modifiers(net)]):
            scene.select_only(obj, *nets)
            bpy.ops.object.transform_apply(**{k: what in (k, "all") for k in ("location", "rotation", "scale")})

    @rule(pick=PICKS, to=st.sampled_from(["ORIGIN_GEOMETRY", "ORIGIN_CURSOR"]))
    def set_origin(self, pick, to):
        with self.step():
            scene.select_only(*sharing(self.surface(pick)))  # Blender moves a linked duplicate that is not selected
            bpy.ops.object.origin_set(type=to)

    @rule(pick=PICKS, how=st.sampled_from(["alone", "with its net", "linked"]))
    def duplicate(self, pick, how):
        obj = self.surface(pick)
        if len(self.views) >= MOST_SURFACES:
            return
        net = net_of(obj)
        with self.step() as before:
            scene.select_only(obj, *[net] * (how == "with its net" and net is not None and net.parent == obj))
            bpy.ops.object.duplicate(linked=how == "linked")
            copy = bpy.context.active_object
        assert_same(self.views[copy.name].shown, before[obj.name].shown)
        with self.step(moving=[copy]):
            self.place(copy)

    @rule(pick=PICKS, model=MODELS, nets_too=st.booleans())
    def join(self, pick, model, nets_too):
        self.regrouped = True
        if len(self.views) == 1:
            self.add_model(model, 2)
        other, obj = self.surface(pick + 1), self.surface(pick)
        names, baked = [obj.name, other.name], has_baked_keys(obj) or has_baked_keys(other)
        # A net that a third surface follows too is not the user's to join.
        nets = [net_of(each) for each in (obj, other) if nets_too and net_of(each) and len(sharing(each)) == 1]
        with self.step(moving=[*sharing(obj), other]) as before:
            scene.select_only(obj, other, *nets)
            bpy.ops.object.join()
        assert self.views.keys() == before.keys() - {names[1]}
        if not baked:  # Blender merges shape keys by name, and drops the animation of the other's
            self.assert_regrouped(before, names, names[:1])

    @rule(pick=PICKS, patch=PICKS, by_net=st.booleans())
    def separate(self, pick, patch, by_net):
        if len(self.views) >= MOST_SURFACES:
            return
        self.regrouped = True
        if by_net:
            obj, edited = self.with_net(pick)
            faces = self.whole_patches(obj, edited, patch)
        else:
            obj = edited = self.surface(pick)
            patches = scene.patch_indices(obj.data)
            faces = set(np.flatnonzero(patches == patches[patch % len(patches)]))
        if len(faces) == len(edited.data.polygons):
            return
        # The new surface is made beside the net, which is where only one of several linked duplicates is.
        placed_here, baked = not by_net or len(sharing(obj)) == 1, has_baked_keys(obj)
        with self.step(moving=sharing(obj)) as before, self.editing(edited, faces):
            bpy.ops.mesh.separate(type="SELECTED")
        new = self.views.keys() - before.keys()
        assert len(new) == 1
        if placed_here and baked:
            assert_same(np.concatenate([self.views[name].shown for name in (obj.name, *new)]), before[obj.name].shown)
        elif placed_here:
            self.assert_regrouped(before, [obj.name], [obj.name, *new])


def test_random_sequences_move_and_lose_nothing(bp, tmp_path, capfd):
    configuration.set_hypothesis_home_dir(tmp_path / "hypothesis")
    chosen = settings(
        max_examples=int(os.environ.get("BEZIER_SEQUENCES", 50)),
        stateful_step_count=STEPS,
        derandomize=True,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate, Phase.shrink] if os.environ.get("BEZIER_SHRINK") else [Phase.generate],
    )

    @seed(int(os.environ.get("BEZIER_SEED", 0)))
    def session():
        return Session(bp, tmp_path, capfd)

    run_state_machine_as_test(session, settings=chosen)

"""The phantom and the tools, along the endoscope's axis."""

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._poses import compose, inverse
from vftwin._types import Array
from vftwin._vectors import axis
from vftwin.live.canvas import (
    CUT,
    FAINT,
    GUIDE,
    INK,
    OUTLINE,
    PANEL,
    STEEL,
    TEXT,
    Canvas,
    Color,
    Projection,
    pygame,
)
from vftwin.live.snapshot import Snapshot
from vftwin.robots.chain import link_poses
from vftwin.robots.psm import Psm
from vftwin.robots.table import jaws
from vftwin.scenario.schema import Scenario
from vftwin.task.phantom import Phantom, blade_point

RIGHT, UP = np.array([-1.0, 0.0, 0.0]), np.array([0.0, 1.0, 0.0])  # In the camera frame.
_MARGIN = np.array([0.030, 0.020])
_SCALE_ON_A_ROBOT = 4000.0
_WRIST_LINK = 4
_HINGE_COLOR = (78, 86, 100)


def tissue_color(scenario: Scenario, shade: float = 1.0) -> Color:
    return tuple(round(255 * shade * share) for share in scenario.phantom.color)


def draw_blades(canvas: Canvas, project: Projection, tool: Array, jaw: float) -> None:
    hinge, length = tool[:3], jaws().length
    thick, wide, ahead = np.array([axis(tool, index) for index in range(3)])
    for side in (-1, 1):
        edge = ahead * np.cos(jaw / 2) + side * wide * np.sin(jaw / 2)
        back = side * wide * np.cos(jaw / 2) - ahead * np.sin(jaw / 2)
        # The flat of the blade, then its thickness, which is all that shows from above.
        for near, far in ((np.zeros(3), back * 0.0012), (thick * -0.0004, thick * 0.0004)):
            belly = edge * length * 0.6
            corners = [near, near + belly, edge * length, far + belly, far]
            canvas.polygon(project(hinge + corners), STEEL, OUTLINE)
    canvas.disc(project(hinge), 0.0013 * project.scale, _HINGE_COLOR)


class OperativeView:
    """On a robot nothing is known of the phantom, so the view has none and follows the tool."""

    def __init__(self, canvas: Canvas, scenario: Scenario, phantom: Phantom | None) -> None:
        self._canvas, self._scenario, self._phantom = canvas, scenario, phantom
        self._to_camera = inverse(scenario.camera_in_frame)
        self._turn_to_camera = Rotation.from_quat(self._to_camera[3:]).as_matrix().T
        self._psms = {side: Psm(side) for side in scenario.sides}
        size = np.array([canvas.width, canvas.height])
        self._glass = Canvas(pygame.Surface(size.tolist(), pygame.SRCALPHA))
        self._backdrop = Canvas(canvas.surface.copy())
        self._backdrop_shows: object = None
        self._project = Projection(np.zeros(3), RIGHT, UP, _SCALE_ON_A_ROBOT, tuple(size / 2))
        self._grasp_point = None
        if phantom is not None:
            marks = phantom.line
            if scenario.grasp:
                self._grasp_point = phantom.surface_point(np.array(scenario.grasp.point_mm) / 1e3)
                marks = np.vstack([marks, self._grasp_point])
            self._project = self._project._replace(
                origin=(marks.min(axis=0) + marks.max(axis=0)) / 2,
                scale=float(min(size / (np.ptp(marks, axis=0)[:2] + _MARGIN))),
            )

    def draw(self, snapshot: Snapshot) -> None:
        canvas = self._canvas
        tools = {s: compose(self._to_camera, arm.psm_pose) for s, arm in snapshot.arms.items()}
        if self._phantom is None and not self._in_sight(tools["right"]):
            self._project = self._project._replace(origin=tools["right"][:3])
        project = self._project
        shows = (project.origin.tobytes(), snapshot.guiding, [t.tobytes() for t in snapshot.tubes])
        if shows != self._backdrop_shows:
            self._backdrop_shows = shows
            self._draw_backdrop(snapshot)
        canvas.surface.blit(self._backdrop.surface, (0, 0))

        for snip in snapshot.truth.snips if snapshot.truth else ():
            canvas.line(project(snip[[0, -1], :3]), CUT, 4)
        for number, pixel in enumerate(project(snapshot.via_points @ self._turn_to_camera), 1):
            label = pixel + np.array([15, -17])
            canvas.line([pixel, label], GUIDE)
            canvas.disc(pixel, 3, GUIDE)
            canvas.disc(label, 9, GUIDE)
            canvas.text(str(number), label, TEXT, "center", 12)
        self._draw_shafts(tools)
        for side, tool in tools.items():
            tips = blade_point(tool, jaws().length)
            draw_blades(canvas, project, tool, snapshot.arms[side].jaw)
            if self._phantom is not None:  # Where the tips would meet the surface.
                foot = tips + self._phantom.locate(tips).depth * self._phantom.normal_at(tips)
                canvas.line(project([tips, foot]), OUTLINE)
                canvas.disc(project(foot), 5, OUTLINE, ring=2 if side == snapshot.side else 1)
            canvas.force(project(tips), project.direction(snapshot.arms[side].wrench[:3]))

    def _in_sight(self, tool: Array) -> bool:
        off_centre = np.abs(self._project(tool[:3]) / self._project.centre - 1).max()
        return self._backdrop_shows is not None and off_centre < 0.85

    def _draw_backdrop(self, snapshot: Snapshot) -> None:
        canvas, project = self._backdrop, self._project
        canvas.surface.fill(PANEL)
        if self._phantom is not None:
            self._draw_phantom(self._phantom)
        color = GUIDE if snapshot.guiding else FAINT
        self._glass.surface.fill((0, 0, 0, 0))
        for tube in snapshot.tubes:
            pixels, radii = project(tube[:, :3] @ self._turn_to_camera), tube[:, 3] * project.scale
            for pixel, radius in zip(pixels, radii, strict=True):
                self._glass.disc(pixel, radius, (*color, 85))
            canvas.line(pixels, GUIDE)
        canvas.surface.blit(self._glass.surface, (0, 0))
        if self._phantom is not None:
            ends = project(self._phantom.line[[0, -1]])
            canvas.line(project(self._phantom.line), INK, 2)
            canvas.disc(ends[0], 4, INK)
            canvas.text("start", ends[0] + (-8, 8), INK, "topright", 12)
        if self._grasp_point is not None:
            canvas.disc(project(self._grasp_point), 10, INK, ring=2)
            canvas.text("grasp", project(self._grasp_point) + np.array([0, 12]), INK, "midtop", 12)
        right, bottom = canvas.width - 16, canvas.height - 10
        canvas.line([(right - 0.01 * project.scale, bottom), (right, bottom)], FAINT, 3)
        canvas.text("10 mm", (right - 6, bottom - 8), FAINT, "bottomright", 11, backing=True)

    def _draw_phantom(self, phantom: Phantom) -> None:
        """Tiles, shaded by their slope, so that a dome looks like one."""
        steps = np.linspace(-1, 1, 33 if phantom.curvature else 2)
        grid = phantom.surface_point(np.stack(np.meshgrid(steps, steps), -1) * phantom.half_size)
        front = np.vstack([grid[0], grid[0, ::-1] - phantom.layer_depths[-1] * phantom.axes[2]])
        self._backdrop.polygon(self._project(front), tissue_color(self._scenario, 0.6))
        for row, column in np.ndindex(len(steps) - 1, len(steps) - 1):
            tile = grid[[row, row, row + 1, row + 1], [column, column + 1, column + 1, column]]
            shade = float(phantom.normal_at(tile.mean(axis=0)) @ phantom.axes[2]) ** 1.5
            self._backdrop.polygon(self._project(tile), tissue_color(self._scenario, min(shade, 1)))

    def _draw_shafts(self, tools: dict[str, Array]) -> None:
        """Translucent, since they lie over the cut."""
        glass, project = self._glass, self._project
        glass.surface.fill((0, 0, 0, 0))
        for side, tool in tools.items():
            psm, wrist = self._psms[side], blade_point(tool, -0.009)
            if self._phantom is not None:  # Where a real PSM stands is not known.
                in_base = link_poses(psm.model.links, psm.joints(tool))[_WRIST_LINK]
                wrist = compose(psm.base_in_camera, in_base)[:3]
                shaft = project([wrist, psm.base_in_camera[:3]])
                glass.line(shaft, (*OUTLINE, 110), 0.006 * project.scale)
                glass.disc(shaft[0], 0.003 * project.scale, (*OUTLINE, 110))
            glass.line(project([tool[:3], wrist]), (110, 118, 132, 150), 0.003 * project.scale)
        self._canvas.surface.blit(glass.surface, (0, 0))

"""Fences as a MarkerArray, which rviz2 shows and other nodes read back without loss.

The array begins with DELETEALL, so each message is the whole set. A fence is a LINE_STRIP in the
namespace "<kind>/<name>", followed by its label.
"""

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import KINDS, Fences

_COLOURS = {"walls": (1.0, 0.55, 0.0), "allowed": (0.1, 0.7, 0.3), "keepout": (0.9, 0.1, 0.1)}
_LINE_WIDTH, _LABEL_HEIGHT = 0.04, 0.2  # m


def fences_to_markers(fences: Fences, header: Header) -> MarkerArray:
    """Markers that replace all earlier ones, and show the fences in rviz2."""
    markers = [Marker(header=header, action=Marker.DELETEALL)]
    for kind, name, corners in fences:
        red, green, blue = _COLOURS[kind]
        colour = ColorRGBA(r=red, g=green, b=blue, a=1.0)
        shared = {"header": header, "ns": f"{kind}/{name}", "color": colour, "frame_locked": True}
        drawn = corners if kind == "walls" else np.vstack([corners, corners[:1]])
        line = Marker(id=0, type=Marker.LINE_STRIP, **shared)
        line.points = [Point(x=x, y=y) for x, y in drawn.tolist()]
        line.scale.x = _LINE_WIDTH
        label = Marker(id=1, type=Marker.TEXT_VIEW_FACING, text=name, **shared)
        label.pose.position.x, label.pose.position.y = corners[:2].mean(axis=0).tolist()
        label.pose.position.z = label.scale.z = _LABEL_HEIGHT
        markers += [line, label]
    return MarkerArray(markers=markers)


def fences_from_markers(message: MarkerArray) -> tuple[Fences, str]:
    """The fences and their frame, which is "" if the array is empty."""
    groups: dict[str, dict[str, Floats]] = {kind: {} for kind in KINDS}
    frames = {marker.header.frame_id for marker in message.markers} - {""}
    if len(frames) > 1:
        raise InputError(f"fences must share one frame, and these are in {', '.join(sorted(frames))}")
    for marker in message.markers:
        if marker.action != Marker.ADD or marker.type != Marker.LINE_STRIP:
            continue
        kind, _, name = marker.ns.partition("/")
        if kind not in groups or not frames:
            raise InputError(f"a fence needs a frame and a namespace such as 'walls/door', not '{marker.ns}'")
        groups[kind][name] = np.array([(point.x, point.y) for point in marker.points])
    return Fences(**groups), frames.pop() if frames else ""

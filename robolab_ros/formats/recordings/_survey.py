"""What a first pass over a bag finds, and which topics and frames follow from it."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.formats.recordings._containers import Message, Topic
from robolab_ros.formats.recordings._messages import ODOMETRY, SCAN, Link, read_links, read_scan
from robolab_ros.formats.recordings._reading import Selection

Warn = Callable[[str, str], None]  # takes the kind of warning and its text


class Inputs(NamedTuple):
    scan_topic: str
    base_frame: str
    mount_frame: str  # the base frame; if TF does not link it with the lidar, the frame that stands in for it
    odom_frame: str  # empty unless odometry comes from TF
    odom_topic: str  # empty unless it comes from a topic


@dataclass
class Survey:
    scan_counts: Counter[str] = field(default_factory=Counter)
    scan_frames: dict[str, str] = field(default_factory=dict)  # by topic
    odometry: dict[str, Link] = field(default_factory=dict)  # each topic's first message
    links: dict[str, Link] = field(default_factory=dict)  # each frame's last transform, as in tf2

    def note(self, message: Message) -> None:
        name, kind, _ = message.topic
        if kind == SCAN:
            self.scan_counts[name] += 1
            if name not in self.scan_frames:
                self.scan_frames[name] = read_scan(message).frame
        elif kind != ODOMETRY:
            self.links.update((link.child, link) for link in read_links(message))
        elif name not in self.odometry:
            self.odometry.update((name, link) for link in read_links(message))

    def inputs(self, selection: Selection, topics: Collection[Topic], warn: Warn) -> Inputs:
        self._refuse_empty(selection.scan_topic, topics)
        if not self.scan_frames:
            listed = sorted({f"{topic.name} ({topic.kind.rpartition('/')[2]})" for topic in topics})
            raise InputError(f"it has no LaserScan messages; its topics are: {', '.join(listed) or 'none'}")
        scan_topic = _choose("scan", selection.scan_topic, self.scan_frames, warn)
        chain = self._ancestry(self.scan_frames[scan_topic])
        base_frame = self._base_frame(selection.base_frame.lstrip("/"), chain)
        mount_frame = base_frame
        if not (selection.base_frame or self.odometry) and (moved := self._moved_apart_from(chain)):
            base_frame, mount_frame = moved, chain[-1]
        is_base = "base" in mount_frame.replace("base_laser", "").replace("base_scan", "")
        if mount_frame != base_frame or (len(chain) == 1 and not is_base):
            warn("mount", f"TF does not say where '{mount_frame}' is: taking it as the robot's centre")
        above = self._ancestry(base_frame)[1:]
        odom_frame = "" if selection.odom_topic else self._odom_frame(selection.odom_frame.lstrip("/"), above)
        if odom_frame or not (self.odometry or selection.odom_topic):
            return Inputs(scan_topic, base_frame, mount_frame, odom_frame, "")
        return Inputs(
            scan_topic,
            base_frame,
            mount_frame,
            "",
            _choose("odom", selection.odom_topic, self.odometry, warn),
        )

    def _refuse_empty(self, wanted: str, topics: Collection[Topic]) -> None:
        """A topic that was recorded and never published on is there, but is no use."""
        unread = sorted({topic.name for topic in topics if topic.kind == SCAN} - set(self.scan_frames))
        chosen = [name for name in unread if name.lstrip("/") == wanted.lstrip("/")]
        for name in (chosen or ([] if self.scan_frames else unread))[:1]:
            if self.scan_counts[name]:
                raise InputError(f"none of the {self.scan_counts[name]} messages on {name} can be read")
            raise InputError(f"its LaserScan topic {name} is empty: no message on it was recorded")

    def _ancestry(self, frame: str) -> list[str]:
        chain = [frame]
        while chain[-1] in self.links and self.links[chain[-1]].parent not in chain:
            chain.append(self.links[chain[-1]].parent)
        return chain

    def _base_frame(self, wanted: str, chain: list[str]) -> str:
        """The frame that odometry moves, from among the sensor's and those above it."""
        if wanted:
            related = [frame for frame in {*chain, *self.links} if self._ancestry(frame)[-1] == chain[-1]]
            if wanted not in related:
                raise InputError(f"TF does not link '{wanted}' with the lidar: {suggest(wanted, related)}")
            return wanted
        named = [link.child for link in self.odometry.values() if link.child in chain]
        named += [frame for frame in chain[::-1] if frame.endswith(("base_footprint", "base_link"))]
        moving = [frame for frame in chain[:-1] if self.links[frame].stamp is not None]
        named += [frame for frame in moving if "odom" in self.links[frame].parent]
        return (named or ([] if self.odometry else moving[::-1]) or chain[::-1])[0]

    def _moved_apart_from(self, chain: list[str]) -> str:
        """The frame that odometry moves, if TF has that and yet nothing moves the lidar."""
        moving = [link for link in self.links.values() if link.stamp is not None and "odom" in link.parent]
        children = [link.child for link in moving]
        return "" if set(children) & set(chain) else min(children, default="")

    def _odom_frame(self, wanted: str, above: list[str]) -> str:
        if wanted and wanted not in above:
            hint = suggest(wanted, above) if above else "it has none"
            raise InputError(f"TF has no frame '{wanted}' above the robot's: {hint}")
        return wanted or next((frame for frame in above if "odom" in frame), above[0] if above else "")


def _choose(usual: str, wanted: str, names: Collection[str], warn: Warn) -> str:
    """The wanted topic, the only one, or the one with the usual name."""
    plain = {name.lstrip("/"): name for name in names}
    if wanted:
        if wanted.lstrip("/") not in plain:
            hint = suggest(wanted, names) if names else "it has none"
            raise InputError(f"it has no {usual} topic '{wanted}': {hint}")
        return plain[wanted.lstrip("/")]
    likely = [name for name in names if name.rpartition("/")[2] == usual]
    chosen = plain.get(usual) or min(likely or names, key=lambda name: (len(name), name))
    if len(names) > 1 and usual not in plain and len(likely) != 1:
        others = ", ".join(sorted(set(names) - {chosen}))
        warn(usual, f"reading {chosen} and not {others}; --{usual}-topic chooses")
    return chosen

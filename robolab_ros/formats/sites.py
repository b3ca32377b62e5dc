"""A site's folder, and the file in it that holds its places, rooms, slow zones and dock."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.site.jobs import JOBS, SiteJob
from robolab_ros.core.site.site import FIELDS, Site, SlowZone
from robolab_ros.formats import _yaml
from robolab_ros.formats.output import write_json, write_text
from robolab_ros.formats.text import blame, read_text

_LARGEST_JOB = 1_000_000  # bytes


@dataclass(frozen=True)
class SiteFolder:
    """Each file has one node that writes it, and each is whole by itself."""

    path: Path

    @property
    def site(self) -> Path:
        return self.path / "site.yaml"

    @property
    def map(self) -> Path:
        return self.path / "map.yaml"

    @property
    def updated_map(self) -> Path:
        """With the lasting changes that the localizer has seen, for the user to look at."""
        return self.path / "updated_map.yaml"

    @property
    def mapper_state(self) -> Path:
        return self.path / "mapper_state.npz"

    @property
    def fences(self) -> Path:
        return self.path / "fences.yaml"

    @property
    def pose(self) -> Path:
        return self.path / "pose.json"

    @property
    def covered(self) -> Path:
        return self.path / "floor.covered.yaml"

    @property
    def job(self) -> Path:
        return self.path / "job.json"

    @property
    def world(self) -> Path:
        """The name of the world in which it was last simulated."""
        return self.path / "simulated_world.txt"


def load_site(path: str | Path) -> Site:
    with blame(path):
        return site_from(_yaml.read_yaml(Path(path)))


def save_site(site: Site, path: str | Path) -> None:
    write_text(Path(path), _yaml.dump_yaml(site_document(site)))


def site_from(document: dict[str, Any]) -> Site:
    _yaml.check_version(document)
    _yaml.mapping(document, "the file", ("version", "mapped", "dock", *FIELDS.values()))
    if not isinstance(mapped := document.get("mapped", False), bool):
        raise InputError(f"mapped must be true or false, not {mapped!r}")
    groups: Any = {
        key: {
            name: read_entry(kind, value, f"{key}.{name}")
            for name, value in _yaml.mapping(document.get(key), key).items()
        }
        for kind, key in FIELDS.items()
    }
    dock = None if document.get("dock") is None else read_entry("dock", document["dock"], "dock")
    return Site(**groups, dock=dock, mapped=mapped)


def site_document(site: Site) -> dict[str, Any]:
    return {
        "version": 1,
        "mapped": site.mapped,
        "dock": [round(float(value), 4) for value in site.dock] if site.dock else None,
        "places": {name: [round(float(value), 4) for value in place] for name, place in site.places.items()},
        "rooms": {name: corners.tolist() for name, corners in site.rooms.items()},
        "slow_zones": {
            name: {"corners": zone.corners.tolist(), "speed": zone.speed}
            for name, zone in site.slow_zones.items()
        },
    }


def parse_rooms(text: str) -> dict[str, Floats]:
    """From YAML that maps names to corners."""
    return {name: _area(corners, f"rooms.{name}") for name, corners in _yaml.parse_yaml(text).items()}


def read_entry(kind: str, value: Any, place: str) -> Any:
    """A dock, a place, a room or a slow zone, as the file holds it."""
    if kind == "room":
        return _area(value, place)
    if kind == "slow_zone":
        zone = _yaml.mapping(value, place, ("corners", "speed"), ("corners", "speed"))
        return SlowZone(
            _area(zone["corners"], place), _yaml.number(zone["speed"], f"speed of {place}", 0.01, 20)
        )
    if kind == "place" and isinstance(value, list) and len(value) == 2:
        return tuple(_yaml.numbers(value, place, "x", "y"))
    return Pose(*_yaml.numbers(value, place, "x", "y", "yaw"))


def _area(value: Any, place: str) -> Floats:
    corners = _yaml.points(value, place, at_least=3)
    if not (shapely.Polygon(corners).is_valid and shapely.Polygon(corners).area):
        raise InputError(f"{place} crosses itself or has no area: list its corners in order round it")
    return corners


def save_job(job: SiteJob, paused: bool, cancels: int, path: Path) -> None:
    """`cancels` is the navigator's count, by which a restarted site can tell that it has missed one."""
    write_json(path, {"version": 1, "job": asdict(job), "paused": paused, "cancels": cancels})


def load_job(path: Path) -> tuple[SiteJob, bool, int]:
    with blame(path):
        text = read_text(path, _LARGEST_JOB)
        try:
            document = json.loads(text)
            job = SiteJob(**document["job"])
            if job.kind not in JOBS:
                raise KeyError(job.kind)
            job.dock = Pose(*job.dock) if job.dock else None
            return job, bool(document["paused"]), int(document["cancels"])
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"it holds no job: {error!r}") from None

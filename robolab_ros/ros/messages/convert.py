"""Between messages and the core's types. What comes in is checked here, once for all nodes."""

import array
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs import msg as geometry
from nav_msgs.msg import OccupancyGrid, Path
from numpy.typing import ArrayLike
from sensor_msgs.msg import LaserScan, PointCloud2, PointField
from std_msgs.msg import Header

from robolab_ros.core.arrays import Floats
from robolab_ros.core.coordinates import check_coordinates
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Quaternion, Transform
from robolab_ros.core.grid import Grid
from robolab_ros.core.limits import MAX_COORDINATE, MAX_VERTICES, check_limit
from robolab_ros.core.scan import Scan

_PLANAR = np.ix_((0, 1, 5), (0, 1, 5))  # x, y and yaw in a 6 x 6 covariance
_MAX_CLOUD = 4_000_000  # points; a full HD depth image has half as many
_FIELD_TYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"), start=PointField.INT8))


def nanoseconds(stamp: Time) -> int:
    return stamp.sec * 1_000_000_000 + stamp.nanosec


def seconds(stamp: Time) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def to_stamp(time: float) -> Time:
    """A stamp from seconds."""
    whole = math.floor(time)
    carry, rest = divmod(round((time - whole) * 1e9), 1_000_000_000)
    return Time(sec=whole + carry, nanosec=rest)


def later(stamp: Time, duration: float) -> Time:
    """So many seconds after the stamp."""
    whole, rest = divmod(nanoseconds(stamp) + int(duration * 1e9), 1_000_000_000)
    return Time(sec=whole, nanosec=rest)


def from_point(point: Any) -> tuple[float, float]:
    if not (abs(point.x) <= MAX_COORDINATE and abs(point.y) <= MAX_COORDINATE):
        check_coordinates((point.x, point.y), "a position")
    return point.x, point.y


def to_point(point: Any, z: float = 0.0) -> geometry.Point:
    return geometry.Point(x=float(point[0]), y=float(point[1]), z=z)


def from_quaternion(rotation: geometry.Quaternion) -> Quaternion:
    """Of length 1. Four zeros, which tools send for "none", are no rotation."""
    x, y, z, w = rotation.x, rotation.y, rotation.z, rotation.w
    length = math.hypot(x, y, z, w)
    if not math.isfinite(length):
        raise InputError(f"an orientation must be finite, not ({x}, {y}, {z}, {w})")
    return (x / length, y / length, z / length, w / length) if length > 1e-9 else (0.0, 0.0, 0.0, 1.0)


def has_heading(pose: geometry.Pose) -> bool:
    """False for a goal whose orientation is four zeros: any heading will do."""
    rotation = pose.orientation
    return any((rotation.x, rotation.y, rotation.z, rotation.w))


def from_pose(pose: geometry.Pose) -> Pose:
    return Transform((*from_point(pose.position), 0.0), from_quaternion(pose.orientation)).pose


def to_pose(pose: Pose, message: geometry.Pose | None = None) -> geometry.Pose:
    """Filling a message that exists is cheaper than making one."""
    message = geometry.Pose() if message is None else message
    message.position.x, message.position.y = float(pose.x), float(pose.y)
    message.orientation.z, message.orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return message


def from_transform(transform: geometry.Transform) -> Transform:
    place = transform.translation
    x, y, z = place.x, place.y, place.z
    if not (abs(x) <= MAX_COORDINATE and abs(y) <= MAX_COORDINATE and abs(z) <= MAX_COORDINATE):
        check_coordinates(z, "a height")
        check_coordinates((x, y), "a position")
    return Transform((x, y, z), from_quaternion(transform.rotation))


def from_covariance(values: ArrayLike) -> Floats:
    """The covariance (3, 3) of x, y and yaw."""
    covariance = np.asarray(values, float).reshape(6, 6)
    if not np.isfinite(covariance).all() or (np.diag(covariance[_PLANAR]) < 0).any():
        raise InputError("a covariance must be finite, with no negative variance")
    return covariance[_PLANAR]


def to_covariance(planar: Floats) -> Floats:
    covariance = np.zeros((6, 6))
    covariance[_PLANAR] = planar
    return covariance.ravel()


def from_scan(message: LaserScan, mount: Transform = Transform()) -> Scan:
    ranges = np.frombuffer(message.ranges, np.float32)
    limits = message.range_min, message.range_max
    angles, stamp = (message.angle_min, message.angle_increment), seconds(message.header.stamp)
    return Scan(ranges, *angles, *limits, stamp, mount, message.time_increment, message.scan_time)


def to_scan(scan: Scan, header: Header) -> LaserScan:
    return LaserScan(
        header=header,
        angle_min=float(scan.angle_min),
        angle_max=float(scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)),
        angle_increment=float(scan.angle_increment),
        time_increment=float(scan.time_increment),
        scan_time=float(scan.scan_time),
        range_min=float(scan.range_min),
        range_max=float(scan.range_max),
        ranges=to_ranges(scan.ranges),
    )


def passed_on(message: LaserScan, ranges: Floats | None = None) -> LaserScan:
    """A scan to publish again, perhaps with other readings. It is checked, and spare NaNs become 0."""
    from_scan(message)
    scan = object.__new__(LaserScan)  # copy.copy takes five times as long
    for slot in LaserScan.__slots__:
        setattr(scan, slot, getattr(message, slot))
    scan.ranges = message.ranges if ranges is None else to_ranges(ranges)
    for name in ("angle_max", "time_increment", "scan_time"):
        if math.isnan(getattr(scan, name)):
            setattr(scan, name, 0.0)
    if len(scan.intensities):
        scan.intensities = to_ranges(np.nan_to_num(np.asarray(scan.intensities)))
    return scan


def to_ranges(ranges: Floats) -> "array.array[float]":
    return array.array("f", ranges.astype(np.float32).tobytes())


def from_grid(message: OccupancyGrid) -> Grid:
    info = message.info
    if len(message.data) != info.width * info.height:
        raise InputError(f"a map of {info.width} x {info.height} cells came with {len(message.data)} values")
    cells = np.frombuffer(message.data, np.int8).reshape(info.height, info.width)
    # The resolution is a float32 on the wire: its shortest decimal is what the sender meant.
    return Grid(cells, float(str(np.float32(info.resolution))), from_pose(info.origin))


def to_grid(grid: Grid, header: Header) -> OccupancyGrid:
    message = OccupancyGrid(header=header, data=array.array("b", grid.cells.astype(np.int8).tobytes()))
    message.info.map_load_time, message.info.resolution = header.stamp, float(grid.resolution)
    message.info.height, message.info.width = grid.cells.shape
    to_pose(grid.origin, message.info.origin)
    return message


def from_path(message: Path) -> Floats:
    """The path's points (n, 2)."""
    check_limit(len(message.poses), MAX_VERTICES, "poses in a path")
    return np.array([from_point(pose.pose.position) for pose in message.poses]).reshape(-1, 2)


def to_path(points: ArrayLike, header: Header, heading: float | None = None) -> Path:
    """Each pose faces the next. The last has the heading, or else that of the last leg."""
    corners = np.asarray(points, float).reshape(-1, 2)
    legs = np.diff(corners, axis=0)
    yaws = np.arctan2(legs[:, 1], legs[:, 0]).tolist()
    yaws.append((yaws[-1] if yaws else 0.0) if heading is None else heading)
    poses = [to_pose(Pose(x, y, yaw)) for (x, y), yaw in zip(corners.tolist(), yaws, strict=False)]
    return Path(header=header, poses=[geometry.PoseStamped(header=header, pose=pose) for pose in poses])


def to_table(columns: Mapping[str, ArrayLike], header: Header) -> PointCloud2:
    """A PointCloud2 as a table: a float32 field for each column, a point for each row."""
    rows = np.column_stack([np.asarray(column, "<f4") for column in columns.values()])
    return PointCloud2(
        header=header,
        height=1,
        width=len(rows),
        fields=[
            PointField(name=n, offset=4 * i, datatype=PointField.FLOAT32, count=1)
            for i, n in enumerate(columns)
        ],
        point_step=4 * len(columns),
        row_step=rows.nbytes,
        data=array.array("B", rows.tobytes()),
        is_dense=True,
    )


def from_table(message: PointCloud2, names: Iterable[str]) -> Floats:
    """The named columns (rows, names) of a PointCloud2."""
    check_limit(message.width * message.height, MAX_VERTICES, "rows")
    table = _columns(message, names, np.float64)
    check_coordinates(table, "a table's values")
    return table


def from_cloud(message: PointCloud2) -> Floats:
    """A sensor's points (n, 3) as float32. Where it has measured nothing they may be NaN."""
    check_limit(message.width * message.height, _MAX_CLOUD, "points in a cloud")
    return _columns(message, "xyz", np.float32)


def _columns(message: PointCloud2, names: Iterable[str], dtype: type) -> Floats:
    names, fields = list(names), {field.name: field for field in message.fields}
    shape, packed = (message.height, message.width), message.width * message.point_step
    padded = message.row_step > packed and message.row_step * message.height <= len(message.data)
    if message.height * packed > len(message.data):
        raise InputError(f"a table of {math.prod(shape)} rows came with only {len(message.data)} bytes")
    table: Floats = np.empty((math.prod(shape), len(names)), dtype)
    for column, name in enumerate(names):
        if name not in fields or fields[name].datatype not in _FIELD_TYPES:
            raise InputError(f"the table has no column '{name}'")
        kind = np.dtype((">" if message.is_bigendian else "<") + _FIELD_TYPES[fields[name].datatype])
        if fields[name].offset + kind.itemsize > message.point_step:
            raise InputError(f"the column '{name}' lies outside its row")
        if len(table):
            strides = message.row_step if padded else packed, message.point_step
            with np.errstate(invalid="ignore", over="ignore"):
                table[:, column] = np.ndarray(shape, kind, message.data, fields[name].offset, strides).ravel()
    return table

"""The first digits of the real type hashes.

They are those of navigation2 1.3.13 and 1.4.2, bond_core 4.0.0, slam_toolbox 2.7.0 and geographic_msgs.
"""

_BOTH = {
    "nav2_msgs/action/AssistedTeleop": "0db8dcd93f8f",
    "nav2_msgs/action/ComputePathToPose": "b11d50c91479",
    "nav2_msgs/action/DockRobot": "d4398769495d",
    "nav2_msgs/action/DummyBehavior": "d57edd8402d4",
    "nav2_msgs/action/FollowPath": "9d95513552fb",
    "nav2_msgs/action/NavigateToPose": "a56dba8a3234",
    "nav2_msgs/action/SmoothPath": "84ea77c54dbe",
    "nav2_msgs/action/UndockRobot": "fe446bf5f84b",
    "nav2_msgs/action/Wait": "0c5d418b19d8",
    "nav2_msgs/msg/Costmap": "d51bf7aecafd",
    "nav2_msgs/msg/CostmapFilterInfo": "61ce391bf769",
    "nav2_msgs/msg/CostmapMetaData": "1a41ec8428d5",
    "nav2_msgs/msg/Particle": "c4c61cd1468c",
    "nav2_msgs/msg/ParticleCloud": "193d8cb88ca2",
    "nav2_msgs/msg/SpeedLimit": "83d8e4e84255",
    "nav2_msgs/srv/ClearCostmapAroundRobot": "24973b6e8b3e",
    "nav2_msgs/srv/ClearCostmapExceptRegion": "66032323269e",
    "nav2_msgs/srv/ClearEntireCostmap": "553f54f9cada",
    "nav2_msgs/srv/GetCostmap": "1c3d7c36488e",
    "nav2_msgs/srv/LoadMap": "eb875de5ea9b",
    "nav2_msgs/srv/ManageLifecycleNodes": "1850f4f67725",
    "nav2_msgs/srv/SaveMap": "fd31bfe2c69b",
    "nav2_msgs/srv/SetInitialPose": "1f818551d505",
    "geographic_msgs/msg/GeoPoint": "602c647cf87b",
    "geographic_msgs/msg/GeoPose": "8052786d7663",
    "slam_toolbox/srv/DeserializePoseGraph": "ec7e27ad873d",
    "slam_toolbox/srv/SaveMap": "fe7c2a4b4f98",
    "slam_toolbox/srv/SerializePoseGraph": "d7adce484b25",
    "bond/msg/Status": "87eaccffa254",
}
HASHES = {
    "jazzy": _BOTH
    | {
        "nav2_msgs/action/BackUp": "28d3ef6f5c43",
        "nav2_msgs/action/ComputePathThroughPoses": "bb3cde2342f7",
        "nav2_msgs/action/DriveOnHeading": "9eca8a3505f9",
        "nav2_msgs/action/FollowGPSWaypoints": "deb1908eea29",
        "nav2_msgs/action/FollowWaypoints": "09e36a19e037",
        "nav2_msgs/action/NavigateThroughPoses": "4e680a34fd27",
        "nav2_msgs/action/Spin": "9fc4653cfb29",
        "nav2_msgs/msg/MissedWaypoint": "cc79d1e3a1b8",
        "nav2_msgs/srv/ClearCostmapAroundPose": "cd006590d0a7",
        "nav2_msgs/srv/IsPathValid": "0949cf401a29",
    },
    "kilted": _BOTH
    | {
        "nav2_msgs/action/BackUp": "cc8889ed926f",
        "nav2_msgs/action/ComputeAndTrackRoute": "d3970a864357",
        "nav2_msgs/action/ComputePathThroughPoses": "938bb3fbebc5",
        "nav2_msgs/action/ComputeRoute": "303bfda47f20",
        "nav2_msgs/action/DriveOnHeading": "14e7a7c5a558",
        "nav2_msgs/action/FollowGPSWaypoints": "6d6b84ed07e5",
        "nav2_msgs/action/FollowWaypoints": "667c9e9d426e",
        "nav2_msgs/action/NavigateThroughPoses": "79fd41c3d790",
        "nav2_msgs/action/Spin": "8463b23d8454",
        "nav2_msgs/msg/Route": "e7a30327e3f1",
        "nav2_msgs/msg/RouteEdge": "d4839a851d45",
        "nav2_msgs/msg/RouteNode": "97eae28fcc46",
        "nav2_msgs/msg/WaypointStatus": "4ac489f0a5a7",
        "nav2_msgs/srv/IsPathValid": "2401d5bf42a0",
    },
}

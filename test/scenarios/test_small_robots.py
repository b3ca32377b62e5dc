"""One short run of each scenario; benchmarks/ has the sweeps over seeds."""


def test_every_estimate_is_corrected(scenario):
    short = {"laps": 1, "route": [1.12, 0.43, 1.03, 0.85]}
    result = scenario("positioning", short, conditions="field", seed=1)  # wheels that drift within two legs
    assert result["success"], result["reason"]
    errors = {name: error["rms"] for name, error in result["errors"].items()}
    plain = errors.pop("odometry")
    assert len(errors) == 6
    assert all(error != plain for error in errors.values())  # each has had its fixes
    assert max(errors[name] for name in ("gps_and_compass", "gps_only", "compass_only")) < plain / 2


def test_a_room_is_mapped_and_crossed(scenario, tmp_path):
    result = scenario("range_mapping")
    assert result["success"], result["reason"]
    assert (tmp_path / "run" / "map.yaml").is_file()


def test_the_robot_finds_itself_twice(scenario):
    result = scenario("range_localization", {"kidnapper.after": 6.0})
    assert result["success"], result["reason"]
    assert len(result["found_after"]) == 2


def test_goto_takes_a_robot_without_a_lidar(scenario):
    result = scenario("goto", world="small_room", robot="khepera3", goal=(1.1, 0.82), map="small_room")
    assert result["success"], result["reason"]

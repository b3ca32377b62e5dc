def test_a_lost_neato_finds_itself(scenario):
    result = scenario("localization", {"distance": 2.0})
    assert result["success"] and result["found_distance"] < 2 and result["worst_error"] < 0.05


def test_being_sure_of_the_wrong_place_fails(scenario):
    blind = {"set_initial_pose": True, "initial_pose.x": 4.0, "min_fit": 0.0, "max_conflict": 1.0}
    blind |= {"recover": False, "initial_pose.y": 5.0}
    result = scenario("localization", {f"localizer.{name}": value for name, value in blind.items()})
    assert not result["success"] and "sure of a place" in result["reason"]

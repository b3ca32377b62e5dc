import pytest

TRAP = {"world": "gauntlet_trap", "goal": (0.0, 2.3)}


def test_it_descends_to_the_bucket_and_draws_the_field(scenario, tmp_path):
    result = scenario("gauntlet_potential_field", {"referee.picture": True})
    assert result["success"], result
    assert result["distance"] == pytest.approx(0.15 * result["steps"], rel=0.2)
    assert (tmp_path / "run" / "report.png").stat().st_size > 100_000


def test_plain_descent_slides_past_the_box_in_its_way_and_calls_that_no_minimum(scenario):
    assert scenario("gauntlet_potential_field", {"escape": "none"})["success"]
    result = scenario("gauntlet_potential_field", {"gradient_descent.when_blocked": "stop"})
    assert "an obstacle blocks the way" in result["reason"] and not result["contacts"]


def test_with_the_authors_numbers_and_nothing_added_it_crosses_their_pen(scenario):
    theirs = {"when_blocked": "stop", "point_spacing": 0.067, "step_length": 0.122}
    settings = {"escape": "none", **{f"gradient_descent.{name}": value for name, value in theirs.items()}}
    assert scenario("gauntlet_potential_field", settings, world="gauntlet_report", goal=(0.305, 1.829))[
        "success"
    ]


def test_without_an_escape_it_sticks_in_a_u_and_fails(scenario):
    result = scenario("gauntlet_potential_field", {"escape": "none"}, **TRAP)
    assert (result["success"], result["contacts"]) == (False, 0)
    assert "local minimum" in result["reason"]


def test_virtual_obstacles_get_it_out_of_the_u(scenario):
    assert scenario("gauntlet_potential_field", **TRAP)["success"]


def test_a_place_without_a_bucket_is_no_arrival(scenario):
    result = scenario("gauntlet_potential_field", world="gauntlet_report", goal=(0.0, 0.6))
    assert not result["success"] and "sees no bucket" in result["reason"]

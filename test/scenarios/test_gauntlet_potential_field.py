import pytest

TRAP = {"world": "gauntlet_trap", "goal": (0.0, 2.3)}


def test_it_descends_to_the_bucket_and_draws_the_field(scenario, tmp_path):
    result = scenario("gauntlet_potential_field", {"referee.picture": True})
    assert result["success"], result
    assert result["distance"] == pytest.approx(0.15 * result["steps"], rel=0.2)
    assert (tmp_path / "run" / "report.png").stat().st_size > 100_000


def test_without_an_escape_it_sticks_in_a_u_and_fails(scenario):
    result = scenario("gauntlet_potential_field", {"escape": "none"}, **TRAP)
    assert (result["success"], result["contacts"]) == (False, 0)
    assert "local minimum" in result["reason"]


def test_virtual_obstacles_get_it_out_of_the_u(scenario):
    assert scenario("gauntlet_potential_field", **TRAP)["success"]

from robolab_ros.formats.maps import load_map


def test_a_neato_maps_the_flat_and_saves_it(scenario, tmp_path):
    result = scenario("mapping")
    assert result["success"], result["reason"]
    grid = load_map(tmp_path / "run" / "map.yaml")
    living_room, bedroom, kitchen, inside_the_bed = (2, 1), (7.5, 1), (3.5, 5), (5.8, 1)
    assert grid.values_at([living_room, bedroom, kitchen, inside_the_bed]).tolist() == [0, 0, 0, -1]

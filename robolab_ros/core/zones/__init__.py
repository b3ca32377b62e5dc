"""Places where the robot must not go, or must go slowly: masks on the map, and zones round the body."""

__all__: list[str] = []

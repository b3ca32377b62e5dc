"""The exercises, solved. A handout is the same file without the lines between the SOLUTION marks."""

__all__: list[str] = []

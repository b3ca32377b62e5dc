"""How each exercise is marked. A module's `PARTS` are named after the student's functions that they try.

None of them runs the solution, or any algorithm of the suite, so nothing can make up for a student's mistake.
"""

__all__: list[str] = []

"""The simulator, the referee, and what else only serves a trial."""

"""Missions: each gets a job done by giving goals or routes to the driver."""

"""Find each chair, and carry it to a free desk."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.chairs._manoeuvre import Manoeuvre
from robolab_ros.core.behaviours.chairs.delivery import Delivery
from robolab_ros.core.behaviours.chairs.pickup import Inspection, Pickup, nearest
from robolab_ros.core.behaviours.chairs.search import Search
from robolab_ros.core.behaviours.chairs.situation import ChairSenses, Look, Situation, Trip
from robolab_ros.core.behaviours.machine import DONE, StateMachine
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_PAN_SWEEP = 1.1  # rad to each side while it wanders
_PAN_PERIOD = 5.0  # s
_SAME_CHAIR = 0.35  # m, for a tag that is near


class ChairMission(StateMachine[ChairSenses]):
    """Drivers take the robot from place to place; the close work is that of three smaller machines."""

    state = "look_round"

    def __init__(self, situation: Situation, start: Pose, rng: np.random.Generator) -> None:
        self.situation, self.orders = situation, situation.orders
        self.home: dict[Pose, Floats] = {}  # the chair at each desk that has one
        self.abandoned: list[tuple[Floats, str]] = []  # with the reason
        self._search = Search(situation, start, rng)
        self._work: Manoeuvre | None = None
        self._aim = start.position  # the place to be seen, or the chair to be fetched
        self._viewpoints: list[Floats] = []  # from which that chair has been tried
        self._false_alarms: list[Floats] = []
        self._look: Look | None = None
        self._pose, self._velocity, self._thought_at = start, STOP, 0.0

    @property
    def recorded(self) -> Floats:
        """The chairs (n, 2) whose places it knows."""
        in_hand = [] if self.situation.chair is None else [self.situation.chair]
        return np.array([*self._settled, *in_hand]).reshape(-1, 2)

    def in_the_way(self) -> tuple[Floats, float] | None:
        """Where in the base frame the scan must not show a chair, and what it should read there instead.

        While the robot reaches for the chair that is "no return", which makes the drivers forget the legs.
        Afterward it is NaN, so that they keep in mind what the legs hide.
        """
        if self.situation.load is not None:
            return self.situation.load, math.nan
        if self.state in ("reach", "grip") and self.situation.chair is not None:
            return self._pose.inverse().apply(self.situation.chair), math.inf
        return None

    def think(self, senses: ChairSenses) -> str | None:
        elapsed, self._thought_at = self.age - self._thought_at, self.age
        self._pose = senses.pose
        self.situation.remember(senses.sweep)
        news = self._watch(senses)
        if self._work:
            self._velocity = self._work.step(senses, elapsed)
            return self._after(self._work, senses) if self._work.finished else self._work.state
        if self.state == "halt":
            return None if senses.driving else self._finish()
        if self.state == "approach":
            return self._approaching(senses, news)
        if news:
            self._aim, self._viewpoints = min(news, key=senses.pose.distance_to), []
            return self._approach(senses, "there is no room to come at it")
        if self.state == "look_round":
            return self._wander(senses) if self.time_in_state > math.tau / self._look_round().turn else None
        if not senses.driving:  # the goal is reached or blocked
            self._search.strike_off(self._aim)
        return None if self._search.is_unseen(self._aim) else self._wander(senses)

    def act(self, senses: ChairSenses) -> Velocity:
        if self._work:
            return self._velocity
        if self.state == "wander":
            self.orders.pan = _PAN_SWEEP * math.sin(math.tau * self.age / _PAN_PERIOD)
        elif self.state == "approach":
            self.orders.pan = min(max(senses.pose.bearing_to(self._aim), -math.pi / 2), math.pi / 2)
        return self._look_round() if self.state == "look_round" else STOP

    def _look_round(self) -> Velocity:
        return Velocity(0.0, min(1.0, self.situation.settings.max_turn_rate))

    @property
    def _settled(self) -> list[Floats]:
        return [*self.home.values(), *(place for place, _ in self.abandoned)]

    def _watch(self, senses: ChairSenses) -> list[Floats]:
        """The tags in a new image that belong to no chair that is dealt with."""
        look = senses.look
        if look is self._look or self.situation.load is not None:
            return []
        self._look = look
        tags = [
            tag
            for tag in look.tags.middles
            if look.eye.distance_to(tag) < 1.2 * self.situation.settings.sight
        ]
        news = [tag for tag in tags if not any(_could_be(look.eye, tag, chair) for chair in self._settled)]
        news = [
            tag
            for tag in news
            if sum(math.dist(tag, old) < 2 * _SAME_CHAIR for old in self._false_alarms) < 2
        ]
        self._search.see(look, senses.sweep, news)
        return news

    def _wander(self, senses: ChairSenses) -> str:
        goal = self._search.next_goal(senses.pose) if self._free_desks else None
        if goal is None:
            self.orders.trip = Trip(senses.pose.x, senses.pose.y) if senses.driving else None
            return "halt"
        self._aim, self.orders.trip = goal, Trip(*goal)
        return "wander"

    def _approach(self, senses: ChairSenses, trouble: str) -> str:
        """Come at the chair from a new side, or give it up for that trouble."""
        self.situation.chair = None
        place = self._search.viewpoint(self._aim, senses.pose, senses.sweep, self._viewpoints)
        if place is None or len(self._viewpoints) >= self.situation.settings.visits:
            self.abandoned.append((self._aim, trouble))
            return self._wander(senses)
        self._viewpoints.append(place)
        self.orders.trip = Trip(*place)
        return "approach"

    def _approaching(self, senses: ChairSenses, news: list[Floats]) -> str | None:
        tag = nearest(np.array(news).reshape(-1, 2), self._aim, 1.0)
        self._aim = self._aim if tag is None else tag
        away = math.dist(self._viewpoints[-1], self._aim) - self.situation.settings.circle_radius
        if tag is not None and not 0.1 < away < 0.8:  # a nearer look has moved the chair
            self._viewpoints.pop()
            return self._approach(senses, "there is no room to come at it")
        if senses.driving:
            return None
        if not senses.arrived:
            return self._approach(senses, "there is no way to it")
        return self._begin(Inspection(self.situation, self._aim))

    def _begin(self, work: Manoeuvre) -> str:
        self._work, self._velocity = work, STOP
        return work.state

    def _after(self, work: Manoeuvre, senses: ChairSenses) -> str:
        situation, self._work = self.situation, None
        if isinstance(work, Inspection):
            self._aim = work.chair
            if not work.saw_a_chair:  # a stray patch of colour, or a known chair from afar
                self._false_alarms.append(self._aim)
                return self._wander(senses)
        if work.state != DONE:
            if isinstance(work, Delivery) and situation.chair is not None:
                self._aim = situation.chair
            return self._approach(senses, work.reason)
        if isinstance(work, Pickup) and situation.load is not None:
            return self._begin(Delivery(situation, self._free_desks, situation.load))
        if isinstance(work, Delivery) and work.desk:
            return self._at_home(work.desk, work.desk.position, senses)
        desk = min(situation.settings.homes, key=lambda home: home.distance_to(self._aim))
        if desk.distance_to(self._aim) <= situation.settings.home_tolerance:
            return self._at_home(desk, self._aim, senses)
        situation.chair = self._aim
        return self._begin(Pickup(situation, self._aim))

    def _at_home(self, desk: Pose, chair: Floats, senses: ChairSenses) -> str:
        self.home[desk], self.situation.chair = chair, None
        return self._wander(senses)

    @property
    def _free_desks(self) -> list[Pose]:
        return [desk for desk in self.situation.settings.homes if desk not in self.home]

    def _finish(self) -> str:
        if self.abandoned:
            (x, y), trouble = self.abandoned[0]
            return self.fail(f"the chair at ({x:.1f}, {y:.1f}) is not home: {trouble}")
        return self.done(f"{len(self.home)} chairs are home")


def _could_be(eye: Pose, tag: Floats, chair: Floats) -> bool:
    """A tag's distance is off by a pixel of its height, which grows with the square of the distance."""
    along, aside = (eye @ Pose(yaw=eye.bearing_to(tag))).inverse().apply(chair)
    distance = eye.distance_to(tag)
    return bool(abs(aside) < _SAME_CHAIR and abs(along - distance) < _SAME_CHAIR + 0.04 * distance**2)

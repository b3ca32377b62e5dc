import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import MapParameters
from robolab_ros.core.mapping.session import MappingSession
from robolab_ros.core.mapping.slam import SlamParameters
from support.mapping import ROOM, scan_of


class MemoryStore:
    def __init__(self, lasting=False):
        self.lasting, self.fix, self.states = lasting, None, []

    def restore(self, start):
        start(self.states[-1] if self.states else None)

    def discard(self):
        self.states = self.states if self.lasting else []

    def last_fix(self):
        return self.fix

    def note(self, fix):
        self.fix = fix

    def save_in_background(self, snapshot):
        self.states.append(snapshot())
        return True


def start(store):
    return MappingSession(store, True, SlamParameters(), MapParameters())


def see(session, time, x, odometry=None):
    """A scan from that far along the room. Returns map -> odom."""
    odometry = Pose(*map(float, odometry or (x, 1, 0)))
    session.join(float(time), odometry)
    correction = session.track(scan_of(ROOM, Pose(x, 1)).beams(), float(time), odometry)
    session.take_grid()
    session.save_if_due(5.0)
    return correction


def test_it_saves_once_a_period_and_only_after_moving():
    session, saves = start(store := MemoryStore()), []
    for time, x in [(0, 1), (1, 1.2), (6, 1.4), (12, 1.4), (13, 1.6)]:
        see(session, time, x)
        saves.append(len(store.states))
    assert saves == [1, 1, 2, 2, 3] and session.take_grid() is None


@pytest.mark.parametrize(("time", "resumed"), [(11, True), (9, False)])
def test_a_restart_goes_on_with_the_map_unless_the_clock_began_again(time, resumed):
    see(start(store := MemoryStore()), 10, 1)
    session = start(store)
    assert session.join(time, Pose(1.2, 1)) == resumed
    assert (session.take_grid() is not None) == bool(store.states) == resumed and session.map.slam.located


@pytest.mark.parametrize(
    ("lasting", "odometry", "same_map", "located"),
    [(False, Pose(1.1, 1), True, True), (False, Pose(), False, True), (True, Pose(), False, False)],
)
def test_odometry_that_restarts_with_the_clock_ends_the_map_or_is_sought_in_it(
    lasting, odometry, same_map, located
):
    see(session := start(MemoryStore(lasting)), 10, 1)
    before = session.map
    session.note_clock_jump()
    assert (see(session, 0, 1.1, odometry) is not None) == located and (session.map is before) == same_map


def test_one_revision_runs_at_a_time_and_saving_waits_for_it():
    session = start(store := MemoryStore())
    for step in range(11):
        see(session, step / 5, 1 + 0.3 * step)
    revise = session.begin_revision()
    see(session, 20, 4.1)
    assert session.begin_revision() is None and len(store.states) == 1
    with pytest.raises(InputError, match="too large"):
        session.end_revision((session.map, InputError("too large")))
    session.end_revision(session.begin_revision()())
    see(session, 21, 4.1)
    assert revise and not session.map.slam.loops_due and len(store.states) == 2

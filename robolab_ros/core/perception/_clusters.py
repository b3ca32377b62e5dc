"""The things of a person's size in a scan, and whether they stand where there was free space."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.jit import kernel

X, Y, RADIUS, PARTLY_HIDDEN, TIME = range(5)  # the columns of a cluster
_LEG_RADIUS, _STRIDE = 0.15, 0.55  # m; clusters no thicker and no farther apart are one pair of legs
_LONGEST_DROPOUT = 3  # beams
_WIDEST_LOSS = 0.3  # rad; the widest run of empty beams that is taken to be lost


@kernel
def find_clusters(
    directions: Floats, ranges: Floats, hit: Mask, times: Floats, max_radius: float
) -> tuple[Ints, Floats]:
    """Each beam's cluster or -1, and the clusters (m, 5) as discs, relative to the sensor."""
    labels, clusters, count = np.full(len(ranges), -1), np.empty((len(ranges), 5)), 0
    first, previous = 0, -1
    while first < len(ranges):
        if not hit[first]:
            first += 1
            continue
        last, nearest, following = first, ranges[first], first + 1
        while following < len(ranges) and following - last <= _LONGEST_DROPOUT + 1:
            if hit[following]:
                across = ranges[last] * _apart(directions, last, following)
                if across > 0.3 or abs(ranges[following] - ranges[last]) > 0.12 + 2 * across:
                    break
                last, nearest = following, min(nearest, ranges[following])
            following += 1
        chord = math.hypot(
            ranges[last] * directions[last, 0] - ranges[first] * directions[first, 0],
            ranges[last] * directions[last, 1] - ranges[first] * directions[first, 1],
        )
        spread = _apart(directions, first, last) + _apart(directions, max(first - 1, 0), first)
        small = (
            chord <= 2 * max_radius
            and nearest * spread <= 2 * max_radius
            and 3 * (last - first) < len(ranges)
        )
        if small and last > first:
            sine = min(spread / 2, 0.9)  # of half the angle that it fills
            radius = min(nearest * sine / (1 - sine), 0.75 * chord + 0.03, max_radius)
            x, y = directions[first, 0] + directions[last, 0], directions[first, 1] + directions[last, 1]
            scale = (nearest + radius) / math.hypot(x, y)
            hidden = first == 0 or last == len(ranges) - 1
            hidden |= previous >= 0 and first - previous <= 2 and ranges[previous] < nearest
            hidden |= (
                following < len(ranges)
                and following - last <= 2
                and ranges[following] < nearest
                and hit[following]
            )
            clusters[count, X], clusters[count, Y], clusters[count, RADIUS] = x * scale, y * scale, radius
            clusters[count, PARTLY_HIDDEN], clusters[count, TIME] = hidden, times[(first + last) // 2]
            for beam in range(first, last + 1):
                labels[beam] = count if hit[beam] else -1
            count += 1
        first, previous = last + 1, last
    return labels, _pair_legs(labels, clusters[:count])


@kernel
def _apart(directions: Floats, a: int, b: int) -> float:
    """The chord between two unit vectors: their angle, while that is small."""
    return math.sqrt((directions[a, 0] - directions[b, 0]) ** 2 + (directions[a, 1] - directions[b, 1]) ** 2)


@kernel
def _pair_legs(labels: Ints, clusters: Floats) -> Floats:
    """Join each thin cluster with the nearest other, and the two halves of what lies across the seam."""
    total = len(clusters)
    merged, becomes, count = np.empty_like(clusters), np.full(total, -1), 0
    for a in range(total):
        if becomes[a] >= 0:
            continue
        partner, least, across_seam = a, _STRIDE, False
        for b in range(a + 1, total):
            thin = max(clusters[a, RADIUS], clusters[b, RADIUS]) <= _LEG_RADIUS
            seam = a == 0 and b == total - 1 and clusters[a, PARTLY_HIDDEN] + clusters[b, PARTLY_HIDDEN] == 2
            if becomes[b] < 0 and (thin or seam):
                apart = math.sqrt(
                    (clusters[a, X] - clusters[b, X]) ** 2 + (clusters[a, Y] - clusters[b, Y]) ** 2
                )
                if apart < least:
                    partner, least, across_seam = b, apart, seam
        for column in range(5):
            merged[count, column] = (clusters[a, column] + clusters[partner, column]) / 2
        if partner != a:
            merged[count, RADIUS] += least / 2
            merged[count, PARTLY_HIDDEN] *= 0.5 if across_seam else 1.0  # whole, but seen a sweep apart
        becomes[a] = becomes[partner] = count
        count += 1
    for beam in range(len(labels)):
        labels[beam] = becomes[labels[beam]] if labels[beam] >= 0 else -1
    return merged[:count]


@kernel
def share_in_free_space(
    directions: Floats, ranges: Floats, labels: Ints, count: int, sensor: Floats, free: Floats, slack: float
) -> Floats:
    """For each of a scan's clusters, the share of its returns that another scan's beams pass through.

    `sensor` is this scan's pose as seen from the other, and `free` (2, n) is that one's `free_space`.
    All beams within `slack` (rad) of a return must pass it, so that an error in heading moves no edge.
    """
    passed, sizes, angles = np.zeros(count), np.zeros(count), free[0]
    cos, sin = math.cos(sensor[2]), math.sin(sensor[2])
    for i in range(len(ranges)):
        if labels[i] < 0:
            continue
        sizes[labels[i]] += 1
        x = sensor[0] + ranges[i] * (cos * directions[i, 0] - sin * directions[i, 1])
        y = sensor[1] + ranges[i] * (sin * directions[i, 0] + cos * directions[i, 1])
        angle = angles[0] + (math.atan2(y, x) - angles[0]) % math.tau
        first = last = np.searchsorted(angles, angle - slack, side="right") - 1
        while last < len(angles) and (last < 0 or angles[last] < angle + slack):
            last += 1
        if first >= 0 and last < len(angles):
            reached = math.inf
            for beam in range(first, last + 1):
                reached = min(reached, free[1, beam])
            passed[labels[i]] += reached > 1.01 * math.sqrt(x * x + y * y) + 0.06
    for cluster in range(count):
        passed[cluster] /= max(sizes[cluster], 1.0)
    return passed


@kernel
def free_space(directions: Floats, ranges: Floats, hit: Mask, no_return: Mask) -> Floats:
    """Two rows: the beams' rising angles, and how far each is free.

    A few empty beams between two returns may only have been lost, so they vouch for no more than those do.
    """
    free, last = np.empty((2, len(ranges))), -1
    for i in range(len(ranges)):
        angle = math.atan2(directions[i, 1], directions[i, 0])
        free[0, i] = angle + math.tau if i and angle < free[0, 0] else angle
        free[1, i] = ranges[i] if hit[i] else 0.9 * ranges[i] if no_return[i] else 0.0
        if hit[i]:
            if last >= 0 and free[0, i] - free[0, last] < _WIDEST_LOSS:
                for lost in range(last + 1, i):
                    free[1, lost] = min(free[1, lost], ranges[last], ranges[i])
            last = i
    return free


@kernel
def associate(tracks: Floats, clusters: Floats, contradicts: Mask, gate: float) -> Ints:
    """Each cluster's track, or -1: the best pair first. Movers and clusters that have moved are favoured.

    A track is a row of x, y, vx, vy, time, the velocity's variance, and whether it is confirmed.
    """
    costs, pairs, count = np.empty(8 * len(tracks)), np.empty((8 * len(tracks), 2), np.int64), 0
    for t in range(len(tracks)):
        room = count + 8  # no more clusters fit in a gate
        for c in range(len(clusters)):
            step = clusters[c, TIME] - tracks[t, 4]
            dx = clusters[c, X] - tracks[t, 0] - tracks[t, 2] * step
            dy = clusters[c, Y] - tracks[t, 1] - tracks[t, 3] * step
            distance = math.sqrt(dx * dx + dy * dy)
            if count < room and distance < gate + abs(step) * math.sqrt(tracks[t, 5]):
                costs[count] = distance - 0.2 * tracks[t, 6] - 0.15 * contradicts[c]
                pairs[count, 0], pairs[count, 1], count = t, c, count + 1
    owners, taken = np.full(len(clusters), -1), np.zeros(len(tracks), np.bool_)
    for _ in range(len(tracks)):
        best = -1
        for i in range(count):
            if not taken[pairs[i, 0]] and owners[pairs[i, 1]] < 0 and (best < 0 or costs[i] < costs[best]):
                best = i
        if best >= 0:
            owners[pairs[best, 1]], taken[pairs[best, 0]] = pairs[best, 0], True
    return owners

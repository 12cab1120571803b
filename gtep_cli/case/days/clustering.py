"""Groups the days of a year, and fits the days that stand for the groups to the year."""

import numpy as np
import scipy  # Its parts load on first use, which lets most commands start sooner.


def medoids(profiles: list[np.ndarray], days: np.ndarray, count: int) -> np.ndarray:
    """For each of `days`, the real day at the centre of its group, among `count` groups by Ward's method."""
    if count >= len(days):
        return days
    squared = sum(
        (_squared_distances(values, days) for values in profiles), np.zeros(len(days) * (len(days) - 1) // 2)
    )
    # Unlike a cut by height, replaying the merges gives `count` groups even when days are identical.
    groups = {position: [position] for position in range(len(days))}
    for step, (left, right) in enumerate(
        scipy.cluster.hierarchy.linkage(np.sqrt(squared), "ward")[: len(days) - count, :2].astype(int)
    ):
        groups[len(days) + step] = sorted(groups.pop(left) + groups.pop(right))
    distances = scipy.spatial.distance.squareform(squared)
    centres = np.empty_like(days)
    for members in groups.values():
        # Rounding keeps the choice between equally central days the same on every machine.
        centres[members] = days[members[distances[np.ix_(members, members)].sum(axis=1).round(9).argmin()]]
    return centres


def match_durations(standing: np.ndarray, days: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The `standing` days of one (day, hour) series, with the duration curve of the `days` they stand for.

    `groups` gives the standing day of each of `days`. A central day is milder than its group, so scaling it
    would make wind look steady. Instead each hour keeps its rank, and takes the mean of the real hours of
    that rank. That keeps the sum and the range.
    """
    # An hour in which a whole group agrees, as the sun's at night, is right already.
    varies = np.zeros(standing.shape, bool)
    np.logical_or.at(varies, groups, days != standing[groups])
    levels, rank = np.unique(standing[varies], return_inverse=True)
    ranks = np.sort(np.searchsorted(levels, standing[groups][varies[groups]]))
    means = np.bincount(ranks, np.sort(days[varies[groups]])) / np.bincount(ranks)
    matched = standing.astype(float)
    matched[varies] = means[rank].clip(days.min(), days.max())
    return matched


def rescale(year: np.ndarray, standing: np.ndarray, days: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The `standing` days of one (day, hour) series, scaled to the sum of the `days` that they stand for.

    This is how release 1.1 fitted them. No value rises above the year's peak, which also keeps a capacity
    factor within 1.
    """
    values, weights, target = year[standing], np.bincount(groups)[:, None], days.sum()
    if year.min() < 0:
        # Scaling would turn a price of either sign about zero, so it is shifted.
        return values + (target - (values * weights).sum()) / days.size
    if (scaled := _scale_under(values, weights, target, year.max())) is not None:
        return scaled
    # The standing days have too few hours above zero to carry the sum, so each takes its group's mean.
    return np.array([days[groups == group].mean(axis=0) for group in range(len(standing))])


def _squared_distances(values: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Each profile counts the same, whatever its size and however many variants it has."""
    spread = np.ptp(values) or 1.0
    variants = values.reshape(-1, *values.shape[2:])
    points = np.hstack(list(variants[:, days] / spread))
    return scipy.spatial.distance.pdist(points, "sqeuclidean") / len(variants)


def _scale_under(values: np.ndarray, weights: np.ndarray, target: float, peak: float) -> np.ndarray | None:
    if abs((values * weights).sum() - target) <= 1e-12 * target:
        return values
    capped = np.zeros(values.shape, bool)
    while (rest := (values * weights)[~capped].sum()) > 0:
        scaled = np.where(capped, peak, values * max(target - peak * (capped * weights).sum(), 0) / rest)
        if not (scaled > peak).any():
            return scaled
        capped |= scaled > peak
    return None

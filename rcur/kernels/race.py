"""Which of many exponential clocks ring first: sampling without replacement."""

import numpy as np

from rcur.kernels import kernel

_GUESSES = 24


@kernel
def first_arrivals(arrival: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The places of each row's ``count`` least entries, in order, and the rows where that failed.

    We look for a time by which exactly that many have arrived. Counting them takes a few vector
    instructions, where a partition branches on every entry, and the last row's time is near.
    """
    places = np.empty((len(arrival), count + 1), np.intp)
    failed = np.ones(len(arrival), np.bool_)
    time = float(count)  # the rates add up to 1
    for draw in range(len(arrival)):
        row, early, late = arrival[draw], 0.0, np.inf
        for _ in range(_GUESSES):
            arrived = 0
            for j in range(len(row)):
                arrived += row[j] <= time
            if arrived == count:
                failed[draw] = False
                break
            if arrived < count:
                early = time
            else:
                late = time
            time *= (count + 0.5) / (arrived + 0.5)
            if not early < time < late:
                time = (early + late) / 2
        if failed[draw]:  # rates of very different sizes, or a tie
            time = float(count)
            continue
        found = np.uintp(0)
        for j in range(len(row)):
            places[draw, found] = j
            found += np.uintp(row[j] <= time)
    return places[:, :count].copy(), failed

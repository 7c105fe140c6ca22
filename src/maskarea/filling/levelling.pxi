"""Shares fill among bins as water would: the emptiest bins of a window rise to one density, its level.

The window that needs the highest level goes first, and its bins then stay as they are. That only lowers what the
other windows need. So the highest level is as low as it can be, then the next, and no window is served twice.
"""

ctypedef pair[double, double] LevelEvent  # a level, and the area that starts (+) or stops (-) rising there


cdef double needed_level(
    const double[:, ::1] covered, const double[:, ::1] room, const double[:, ::1] capacity, double[:, ::1] amounts,
    const int64_t* window, double need, vector[LevelEvent]* events,
) except? -1 nogil:
    """The level at which a window gets `need`: -1 if it has that already, and infinity if it cannot get it."""
    cdef Py_ssize_t row, column
    cdef double rising = 0, level = 0
    cdef LevelEvent event
    events.clear()
    for row in range(window[1], window[3]):
        for column in range(window[0], window[2]):
            if amounts[row, column] >= 0:
                need -= amounts[row, column]
            elif capacity[row, column] > 0:
                event = LevelEvent(covered[row, column] / room[row, column], room[row, column])
                events.push_back(event)
                events.push_back(LevelEvent(event.first + capacity[row, column] / event.second, -event.second))
    if need <= 0:
        return -1
    sort(events.begin(), events.end())
    for event in events[0]:
        if rising * (event.first - level) >= need:
            return level + need / rising
        need -= rising * (event.first - level)
        level, rising = event.first, rising + event.second
    return INFINITY


def pour(
    const double[:, ::1] covered, const double[:, ::1] room, const double[:, ::1] capacity,
    const int64_t[:, ::1] windows, const double[::1] needs, double[:, ::1] amounts, double[:, ::1] levels,
):
    """Set each bin's amount of fill and its level. A window is a range of bins: left, bottom, right and top.

    A bin comes in with an amount of -1, and keeps that if no window needs it. One without room comes in with 0.
    """
    cdef priority_queue[pair[double, Py_ssize_t]] waiting
    cdef vector[LevelEvent] events
    cdef Py_ssize_t window, row, column
    cdef double level
    with nogil:
        for window in range(windows.shape[0]):
            if needs[window] > 0:
                level = needed_level(covered, room, capacity, amounts, &windows[window, 0], needs[window], &events)
                waiting.push(pair[double, Py_ssize_t](level, window))
        while not waiting.empty():
            window = waiting.top().second
            waiting.pop()
            level = needed_level(covered, room, capacity, amounts, &windows[window, 0], needs[window], &events)
            if level < 0:
                continue
            if not waiting.empty() and level < waiting.top().first - 1e-6:  # others have filled part of it meanwhile
                waiting.push(pair[double, Py_ssize_t](level, window))
                continue
            for row in range(windows[window, 1], windows[window, 3]):
                for column in range(windows[window, 0], windows[window, 2]):
                    if amounts[row, column] < 0:
                        levels[row, column] = level
                        amounts[row, column] = min(
                            max(0.0, level * room[row, column] - covered[row, column]), capacity[row, column]
                        )

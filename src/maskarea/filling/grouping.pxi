"""Groups the sites of one shape: into arrays for the file, and into bins for the density."""

cdef enum:
    MOST_IN_LINE = 32767  # columns or rows of a GDSII array
    STEPS_TRIED = 16

# Sites at equal steps along one y.
cdef struct SiteRow:
    Coord x
    Coord count
    Coord step
    Coord y


cdef inline bint is_alike(SiteRow a, SiteRow b) noexcept nogil:
    return a.x == b.x and a.count == b.count and a.step == b.step


cdef bint row_is_before(const SiteRow& a, const SiteRow& b) noexcept nogil:
    if a.x != b.x:
        return a.x < b.x
    if a.count != b.count:
        return a.count < b.count
    return a.step < b.step if a.step != b.step else a.y < b.y


cdef size_t follow_rows(
    vector[SiteRow]& rows, vector[uint8_t]& is_taken, size_t first, Coord step, bint takes
) noexcept nogil:
    """How many alike rows follow each other at `step`, the first included."""
    cdef size_t count = 0, index = first
    while count < MOST_IN_LINE and index < rows.size() and is_alike(rows[index], rows[first]):
        if rows[index].y > rows[first].y + <Coord>count * step:
            break
        if rows[index].y == rows[first].y + <Coord>count * step and not is_taken[index]:
            is_taken[index] = takes
            count += 1
        index += 1
    return count


def arrays_of(const int64_t[:, ::1] sites, Coord pitch):
    """Cover sites, sorted by y and then x, with arrays: x, y, columns, rows and the two steps, as int64.

    Sites one or two pitches apart make a row. Alike rows then make an array, at the step that takes in most of them.
    """
    cdef vector[SiteRow] rows
    cdef vector[uint8_t] is_taken
    cdef vector[int64_t] arrays
    cdef SiteRow* row = NULL
    cdef size_t index, other, count, best_count
    cdef Coord gap, best_step
    cdef int64_t[6] array
    with nogil:
        for index in range(<size_t>sites.shape[0]):
            gap = sites[index, 0] - sites[index - 1, 0] if row and row.y == sites[index, 1] else 0
            if gap and (gap == row.step or (row.count == 1 and gap == 2 * pitch)) and row.count < MOST_IN_LINE:
                row.count, row.step = row.count + 1, gap
            else:
                rows.push_back(SiteRow(sites[index, 0], 1, pitch, sites[index, 1]))
                row = &rows[rows.size() - 1]
        sort(rows.begin(), rows.end(), &row_is_before)
        is_taken.resize(rows.size())
        for index in range(rows.size()):
            if is_taken[index]:
                continue
            row, best_count, best_step = &rows[index], 1, pitch
            for other in range(index + 1, min(rows.size(), index + 1 + STEPS_TRIED)):
                if not is_alike(rows[other], row[0]):
                    break
                count = follow_rows(rows, is_taken, index, rows[other].y - row.y, False)
                if count > best_count:
                    best_count, best_step = count, rows[other].y - row.y
            if best_count > 1:
                follow_rows(rows, is_taken, index, best_step, True)
            array[0], array[1], array[2], array[3] = row.x, row.y, row.count, best_count
            array[4], array[5] = row.step, best_step
            arrays.insert(arrays.end(), &array[0], &array[0] + 6)
    return as_bytes(arrays)


def add_areas(const int64_t[:, ::1] sites, size, vector[double] xs, vector[double] ys, double[:, ::1] areas):
    """Add the area that the shapes have in each bin between the lines. The shapes lie within the outer lines."""
    cdef double width = size[0], height = size[1], x, y, part
    cdef size_t column, row, first_column
    cdef Py_ssize_t index
    with nogil:
        for index in range(sites.shape[0]):
            x, y = sites[index, 0], sites[index, 1]
            first_column = upper_bound(xs.begin() + 1, xs.end(), x) - xs.begin() - 1
            row = upper_bound(ys.begin() + 1, ys.end(), y) - ys.begin() - 1
            while row + 1 < ys.size() and ys[row] < y + height:
                part, column = min(y + height, ys[row + 1]) - max(y, ys[row]), first_column
                while column + 1 < xs.size() and xs[column] < x + width:
                    areas[row, column] += part * (min(x + width, xs[column + 1]) - max(x, xs[column]))
                    column += 1
                row += 1

"""Paints fragments into pixels by the area that they cover, so that none is too small to count."""

cdef double SLICES_PER_PIXEL = 4


cdef class Canvas:
    """Each pixel sums red, green, blue and one, weighted by the share of it that a fragment covers. Row 0 is lowest."""

    cdef double[:, :, ::1] sums
    cdef double left, bottom, pixel

    def __init__(self, double[:, :, ::1] sums, double left, double bottom, double pixel):
        self.sums, self.left, self.bottom, self.pixel = sums, left, bottom, pixel

    def paint_boxes(self, const double[:, :] boxes, const int64_t[:] pieces, const double[:, ::1] palette):
        """Piece n gets colour n of the palette, which repeats."""
        cdef Py_ssize_t i
        with nogil:
            for i in range(boxes.shape[0]):
                self.paint(boxes[i, 0], boxes[i, 1], boxes[i, 2], boxes[i, 3], &palette[pieces[i] % len(palette), 0])

    def paint_polygons(
        self,
        const double[:, :] points,
        const int64_t[:] ring_starts,
        const int64_t[:] polygon_starts,
        const int64_t[:] pieces,
        const double[:, ::1] palette,
    ):
        """The polygons are a ragged array as shapely gives it: closed rings of points, and polygons of rings."""
        cdef Py_ssize_t i
        with nogil:
            for i in range(pieces.shape[0]):
                self.paint_polygon(
                    points, &palette[pieces[i] % len(palette), 0], ring_starts, polygon_starts[i], polygon_starts[i + 1]
                )

    cdef int paint_polygon(
        self,
        const double[:, :] points,
        const double* colour,
        const int64_t[:] ring_starts,
        int64_t first_ring,
        int64_t end_ring,
    ) except -1 nogil:
        """Cut a polygon into thin slices, and paint each as the boxes under its middle line."""
        cdef vector[pair[int64_t, double]] crossings
        cdef double low = points[ring_starts[first_ring], 1], high = low, x1, y1, x2, y2, y
        cdef int64_t i, ring, row
        for i in range(ring_starts[first_ring], ring_starts[first_ring + 1]):
            low, high = min(low, points[i, 1]), max(high, points[i, 1])
        if low == high:
            return 0
        cdef double step = (high - low) / ceil((high - low) / self.pixel * SLICES_PER_PIXEL)
        for ring in range(first_ring, end_ring):
            for i in range(ring_starts[ring], ring_starts[ring + 1] - 1):
                x1, y1 = points[i, 0], (points[i, 1] - low) / step - 0.5
                x2, y2 = points[i + 1, 0], (points[i + 1, 1] - low) / step - 0.5
                for row in range(<int64_t>ceil(min(y1, y2)), <int64_t>ceil(max(y1, y2))):
                    crossings.push_back(pair[int64_t, double](row, x1 + (x2 - x1) * (row - y1) / (y2 - y1)))
        sort(crossings.begin(), crossings.end())
        for i in range(0, <int64_t>crossings.size(), 2):
            y = low + crossings[i].first * step
            self.paint(crossings[i].second, y, crossings[i + 1].second, y + step, colour)
        return 0

    cdef void paint(self, double x1, double y1, double x2, double y2, const double* colour) noexcept nogil:
        cdef Py_ssize_t row, column, channel
        cdef double height, share
        x1, x2 = max((x1 - self.left) / self.pixel, 0), min((x2 - self.left) / self.pixel, self.sums.shape[1])
        y1, y2 = max((y1 - self.bottom) / self.pixel, 0), min((y2 - self.bottom) / self.pixel, self.sums.shape[0])
        if x1 >= x2 or y1 >= y2:
            return
        for row in range(<Py_ssize_t>y1, <Py_ssize_t>ceil(y2)):
            height = min(y2, row + 1) - max(y1, row)
            for column in range(<Py_ssize_t>x1, <Py_ssize_t>ceil(x2)):
                share = height * (min(x2, column + 1) - max(x1, column))
                for channel in range(3):
                    self.sums[row, column, channel] += share * colour[channel]
                self.sums[row, column, 3] += share

"""Looks up the pins of all instances by their nets."""

from libcpp.unordered_map cimport unordered_map

from maskarea.trees.ranges.counting_sort cimport KeyOrder, counting_sort


@cython.final
cdef class PinIndex:
    cdef const int32_t[:] starts  # by instance
    cdef const int32_t[::1] nets  # by pin
    cdef size_t net_count  # all of `nets` are below it
    cdef KeyOrder by_net  # empty until a net is asked for

    def __init__(self, starts, nets, net_count):
        self.starts, self.nets, self.net_count = starts, nets, net_count

    def count(self, int32_t net):
        if not 0 <= net < <int32_t>self.net_count:
            return 0
        if self.by_net.starts.empty():
            counting_sort(&self.nets[0], self.nets.shape[0], self.net_count, &self.by_net)
        return self.by_net.starts[net + 1] - self.by_net.starts[net]

    def on(self, int32_t net):
        """(instance, pin) for each, in order."""
        cdef const int32_t* starts = &self.starts[0]
        cdef int32_t index, slot, instance
        found = []
        for index in range(self.count(net)):
            slot = self.by_net.indices[self.by_net.starts[net] + index]
            instance = upper_bound(starts, starts + self.starts.shape[0], slot) - starts - 1
            found.append((instance, slot - starts[instance]))
        return found

    def tally(self, const int32_t[:] kinds, vector[vector[int32_t]] pins):
        """(net, kind, pin, copies) for some pins of each kind of cell, in the order of their first copies."""
        cdef vector[vector[unordered_map[int32_t, size_t]]] rows  # by kind, pin and net: one more than its row
        cdef vector[int64_t] counts
        cdef Py_ssize_t instance
        cdef size_t index
        cdef size_t* row
        cdef int32_t kind, net
        keys = []
        rows.resize(pins.size())
        for instance in range(kinds.shape[0]):
            kind = kinds[instance]
            rows[kind].resize(pins[kind].size())
            for index in range(pins[kind].size()):
                net = self.nets[self.starts[instance] + pins[kind][index]]
                row = &rows[kind][index][net]
                if row[0] == 0:
                    keys.append((net, kind, pins[kind][index]))
                    counts.push_back(0)
                    row[0] = counts.size()
                counts[row[0] - 1] += 1
        return [(*key, count) for key, count in zip(keys, counts)]

"""Looks up the pins of all instances by their nets."""

from libcpp.unordered_map cimport unordered_map


@cython.final
cdef class PinIndex:
    cdef const int32_t[:] starts  # by instance
    cdef const int32_t[:] nets  # by pin
    cdef vector[int32_t] firsts, by_net  # where each net's pins begin in `by_net`, once one is asked for

    def __init__(self, starts, nets):
        self.starts, self.nets = starts, nets

    cdef int sort_pins(self) except -1 nogil:
        cdef Py_ssize_t slot
        cdef size_t net
        for slot in range(self.nets.shape[0]):
            if <size_t>self.nets[slot] + 3 > self.firsts.size():
                self.firsts.resize(self.nets[slot] + 3)
            self.firsts[self.nets[slot] + 2] += 1
        for net in range(1, self.firsts.size()):
            self.firsts[net] += self.firsts[net - 1]
        self.by_net.resize(self.nets.shape[0])
        for slot in range(self.nets.shape[0]):
            self.by_net[self.firsts[self.nets[slot] + 1]] = slot
            self.firsts[self.nets[slot] + 1] += 1
        return 0

    def count(self, int32_t net):
        if self.firsts.empty():
            self.sort_pins()
        return self.firsts[net + 1] - self.firsts[net] if 0 <= net < <int32_t>self.firsts.size() - 1 else 0

    def on(self, int32_t net):
        """(instance, pin) for each, in order."""
        cdef const int32_t* starts = &self.starts[0]
        cdef int32_t index, slot, instance
        found = []
        for index in range(self.count(net)):
            slot = self.by_net[self.firsts[net] + index]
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

"""A tile's choice as bytes, for a cluster."""

from maskarea.base.packing cimport Archive
from maskarea.masks._native cimport transfer_totals


cdef int transfer_tree(Archive* archive, shared_ptr[ChoiceTree] root) except -1:
    """Its nodes are numbered as they are first met, so one that equal tiles share travels once."""
    cdef vector[shared_ptr[ChoiceTree]] nodes
    cdef unordered_map[size_t, size_t] numbers  # by address
    cdef size_t done = 0, index, number = 0
    cdef ChoiceTree* tree
    cdef ChoiceBranch* branch
    nodes.push_back(root)
    while done < nodes.size():
        tree, done = nodes[done].get(), done + 1
        archive.transfer_all(&tree.boxes)
        archive.transfer_all(&tree.hulls)
        archive.transfer_size(&tree.branches)
        for index in range(tree.branches.size()):
            branch = &tree.branches[index]
            if not archive.reading:
                if not numbers.count(<size_t>branch.tree.get()):
                    numbers[<size_t>branch.tree.get()] = nodes.size()
                    nodes.push_back(branch.tree)
                number = numbers[<size_t>branch.tree.get()]
            archive.transfer(&number)
            if archive.reading:
                if number == nodes.size():
                    nodes.push_back(make_shared[ChoiceTree]())
                branch.tree = nodes.at(number)
            archive.transfer(&branch.x)
            archive.transfer(&branch.y)
            archive.transfer_all(&branch.owners)
    return 0


cdef int transfer_choice(Archive* archive, ChoiceSummary* summary, int planes) except -1:
    cdef int plane
    for plane in range(planes):
        if archive.reading:
            summary.planes[plane] = make_shared[CoverSummary]()
            slim(summary.planes[plane].get())
        transfer_totals(archive, summary.planes[plane].get())
        archive.transfer(&summary.piece_counts[plane])
    archive.transfer_all(&summary.met)
    archive.transfer_all(&summary.contacts)
    archive.transfer(&summary.thinned_size)
    archive.transfer(&summary.has_dropped)
    return transfer_tree(archive, summary.tree)

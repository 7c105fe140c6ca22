from maskarea.base.expression cimport ProgramStep

cdef struct Subtree:
    ProgramStep step
    int first  # its children, as indices of subtrees
    int second

cdef cppclass Emptiness:
    LayerCell* operands
    vector[int] values  # the evaluator's stack: each is EMPTY or the index of a subtree
    vector[Subtree] subtrees
    vector[int] kept
    vector[int] waiting
    unordered_set[uint64_t] compared  # pairs of subtrees, which shared nodes would bring up again and again

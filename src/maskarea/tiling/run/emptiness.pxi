"""Finds that an expression is empty in a tile without sweeping it. This is how a diff skips what has not changed.

It evaluates the expression on symbols. An empty operand drops out, and two subtrees cancel if they have the same
operators over operands that list the same items.
"""

from maskarea.base.expression cimport AND, GROW, KEEP, NOT, OPERAND, OR, RECALL, ProgramStep, evaluate

cdef enum:
    EMPTY = -1


cdef int are_alike(Emptiness* emptiness, int first, int second) except -1 nogil:
    cdef vector[int]* waiting = &emptiness.waiting
    cdef Subtree a, b
    emptiness.compared.clear()
    waiting.assign(1, first)
    waiting.push_back(second)
    while not waiting.empty():
        first, second = waiting[0][waiting.size() - 2], waiting.back()
        a, b = emptiness.subtrees[first], emptiness.subtrees[second]
        waiting.resize(waiting.size() - 2)
        if a.step.operator != b.step.operator or a.step.length != b.step.length:
            return False
        if a.step.operator == OPERAND:
            if not same_items(&emptiness.operands[a.step.operand], &emptiness.operands[b.step.operand]):
                return False
            continue
        if not emptiness.compared.insert(<uint64_t>first << 32 | second).second:
            continue
        waiting.push_back(a.first)
        waiting.push_back(b.first)
        if a.step.operator < GROW:
            waiting.push_back(a.second)
            waiting.push_back(b.second)
    return True


cdef int find_emptiness(void* context, ProgramStep step, size_t slot) except -1 nogil:
    cdef Emptiness* emptiness = <Emptiness*>context
    cdef int* values = emptiness.values.data() + slot
    cdef bint has_two = OPERAND < step.operator < GROW
    if step.operator == RECALL:
        values[0] = emptiness.kept[step.operand]
        return step.length == 0
    if step.operator == KEEP:
        emptiness.kept[step.operand] = values[0]
    elif item_count(&emptiness.operands[step.operand]) == 0 if step.operator == OPERAND else values[0] == EMPTY:
        values[0] = values[1] if has_two and step.operator != AND and step.operator != NOT else EMPTY
    elif has_two and values[1] == EMPTY:
        values[0] = EMPTY if step.operator == AND else values[0]
    elif has_two and are_alike(emptiness, values[0], values[1]):
        values[0] = values[0] if step.operator == AND or step.operator == OR else EMPTY
    else:
        emptiness.subtrees.push_back(Subtree(step, values[0], values[has_two]))
        values[0] = emptiness.subtrees.size() - 1
    return 1


cdef int is_plainly_empty(Emptiness* emptiness, const Program* expression, Tile* tile) except -1 nogil:
    emptiness.operands = tile.operands.data()
    emptiness.values.resize(expression.size())
    emptiness.kept.resize(expression.size())
    emptiness.subtrees.clear()
    evaluate(expression, find_emptiness, emptiness)
    return emptiness.values[0] == EMPTY

# Random changes to a list of pieces, and to their operations' genes. Each piece stays behind those that it follows.

from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint64_t

from fjssp_sa._core.common.rng cimport below, uniform
from fjssp_sa._core.common.shop cimport FlatShop, option_on
from fjssp_sa._core.common.types cimport NONE, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Slot
from fjssp_sa._core.gaps.placer cimport Gene, Placer
from fjssp_sa._core.orders.order_moves cimport Stretch


# A gene as it was before a move.
cdef struct Mutation:
    index_t op
    Gene gene


cdef struct Moves:
    index_t size
    const index_t* pieces  # the list as it is
    index_t* trial  # a move writes the stretch that it changes here
    const Slot* slots  # by operation, where it is now
    int64_t* piece_marks
    int64_t* resource_marks  # the machines, the operators and then the tools
    int64_t mark  # the last that was given out
    Mutation mutations[2]
    int n_mutations
    double option_share, floor_share  # of the moves. The others change the order
    double unit  # a typical duration


cdef inline Stretch propose(Moves* moves, Placer placer, index_t place, uint64_t* rng) noexcept nogil:
    """A change that begins at this place of the list."""
    cdef index_t op = any_operation(placer, moves.pieces[place], rng)
    cdef double draw = uniform(rng)
    moves.n_mutations, moves.trial[place] = 0, moves.pieces[place]
    if draw < moves.floor_share:
        mutate(moves, placer, op, Gene(other_floor(moves, placer, op, rng), placer.genes[op].option))
    elif draw < moves.floor_share + moves.option_share:
        mutate(moves, placer, op, Gene(placer.genes[op].floor, other_option(placer.filler.shop, op, rng)))
    elif place >= placer.has_prefix:
        return reorder(moves, placer, place, op, rng)
    return Stretch(place, place + (moves.n_mutations > 0))


cdef inline void undo_mutations(Moves* moves, Placer placer) noexcept nogil:
    while moves.n_mutations:
        moves.n_mutations -= 1
        placer.genes[moves.mutations[moves.n_mutations].op] = moves.mutations[moves.n_mutations].gene


# Genes

cdef inline index_t any_operation(Placer placer, index_t piece, uint64_t* rng) noexcept nogil:
    return placer.ops[placer.first[piece] + below(rng, placer.first[piece + 1] - placer.first[piece])]


cdef inline void mutate(Moves* moves, Placer placer, index_t op, Gene gene) noexcept nogil:
    if gene.floor != placer.genes[op].floor or gene.option != placer.genes[op].option:
        moves.mutations[moves.n_mutations] = Mutation(op, placer.genes[op])
        moves.n_mutations += 1
        placer.genes[op] = gene


cdef inline index_t other_option(FlatShop shop, index_t op, uint64_t* rng) noexcept nogil:
    cdef index_t count = shop.first_option[op + 1] - shop.first_option[op]
    return NONE if count == 1 or below(rng, 4) == 0 else shop.first_option[op] + below(rng, count)


cdef inline tick_t other_floor(Moves* moves, Placer placer, index_t op, uint64_t* rng) noexcept nogil:
    """None, one a little off its start, one that lines it up with other work, or one that ends its job when due."""
    cdef const Slot* slot = &moves.slots[op]
    cdef const Slot* other = &moves.slots[below(rng, placer.filler.shop.n_operations)]
    cdef tick_t step = <tick_t>exp(uniform(rng) * log(4 * moves.unit + 2))
    cdef index_t job = placer.filler.shop.job[op], last = placer.filler.shop.first_operation[job + 1] - 1
    cdef int kind = below(rng, 3)
    if kind == 0 and placer.genes[op].floor:
        return 0
    if kind == 1 and placer.filler.evaluator.counts_earliness and placer.filler.evaluator.early[job].weight:
        last = placer.filler.job_order[last]
        return max(slot.span.start + placer.filler.evaluator.jobs[job].due - moves.slots[last].span.end, 0)
    if kind == 1:
        return other.span.end if below(rng, 2) else other.span.start
    return max(slot.span.start + (step if below(rng, 2) or not placer.genes[op].floor else -step), 0)


# The order

cdef inline Stretch reorder(Moves* moves, Placer placer, index_t first, index_t op, uint64_t* rng) noexcept nogil:
    """The piece goes behind a later rival, or the rival comes before it, or both."""
    cdef index_t last = find_rival(moves, placer, first, op, rng), i, place = first
    if last == first:
        return Stretch(0, 0)
    cdef int kind = below(rng, 3), group
    cdef int64_t earlier = moves.mark + 1, later = moves.mark + 2, mark
    moves.mark += 2
    if kind != 0:
        mark_predecessors(moves, placer, Stretch(first, last + 1), earlier)
    if kind != 1 and moves.piece_marks[moves.pieces[first]] != earlier:
        mark_successors(moves, placer, Stretch(first, last + 1), later)
    for group in range(3):
        for i in range(first, last + 1):
            mark = moves.piece_marks[moves.pieces[i]]
            if group == (0 if mark == earlier else 2 if mark == later else 1):
                moves.trial[place] = moves.pieces[i]
                place += 1
    if below(rng, 2):
        trade_machines(moves, placer, op, any_operation(placer, moves.pieces[last], rng), kind)
    return Stretch(first, last + 1)


cdef inline void trade_machines(Moves* moves, Placer placer, index_t op, index_t rival, int kind) noexcept nogil:
    """Whoever moves loses its floor. If it had a set option, it takes the other's machine where it can."""
    if kind != 1:
        mutate(moves, placer, op, Gene(0, option_like(moves, placer, op, rival)))
    if kind != 0:
        mutate(moves, placer, rival, Gene(0, option_like(moves, placer, rival, op)))


cdef inline index_t option_like(Moves* moves, Placer placer, index_t op, index_t other) noexcept nogil:
    if placer.genes[op].option == NONE or placer.filler.shop.n_resources > placer.filler.shop.n_machines:
        return NONE
    return option_on(placer.filler.shop, op, placer.filler.shop.machine[moves.slots[other].option])


cdef inline index_t find_rival(Moves* moves, Placer placer, index_t first, index_t op, uint64_t* rng) noexcept nogil:
    """The place of a later piece that uses something which the operation could. The next few are the likeliest."""
    cdef index_t wanted = <index_t>exp(uniform(rng) ** 2 * log(moves.size - first + 1)), found = first, place, i
    moves.mark += 1
    mark_resources(moves, placer.filler.shop, op)
    for place in range(first + 1, moves.size):
        for i in range(placer.first[moves.pieces[place]], placer.first[moves.pieces[place] + 1]):
            if uses_marked(moves, placer.filler.shop, placer.ops[i]):
                found, wanted = place, wanted - 1
                break
        if wanted == 0:
            return found
    return first + below(rng, moves.size - first)


cdef inline void mark_resources(Moves* moves, FlatShop shop, index_t op) noexcept nogil:
    cdef index_t i, first, stop
    for i in range(shop.first_option[op], shop.first_option[op + 1]):
        if not (shop.extended and shop.is_unlimited[shop.machine[i]]):
            moves.resource_marks[shop.machine[i]] = moves.mark
        if shop.needs.shape[1] > 1 and shop.needs[i, 1] != NONE:
            moves.resource_marks[shop.needs[i, 1]] = moves.mark
    if shop.extended:
        first, stop = shop.first_option[op], shop.first_option[op + 1]
        for i in range(shop.tools.first_need[first], shop.tools.first_need[stop]):
            moves.resource_marks[shop.n_resources + shop.tools.needs[i].tool] = moves.mark


cdef inline bint uses_marked(Moves* moves, FlatShop shop, index_t op) noexcept nogil:
    cdef index_t i, option = moves.slots[op].option
    for i in range(<index_t>shop.needs.shape[1]):
        if shop.needs[option, i] != NONE and moves.resource_marks[shop.needs[option, i]] == moves.mark:
            return True
    if shop.extended:
        for i in range(shop.tools.first_need[option], shop.tools.first_need[option + 1]):
            if moves.resource_marks[shop.n_resources + shop.tools.needs[i].tool] == moves.mark:
                return True
    return False


cdef inline void mark_predecessors(Moves* moves, Placer placer, Stretch stretch, int64_t mark) noexcept nogil:
    """The stretch's last piece, and all in it that this one follows."""
    cdef index_t place, i, arc
    cdef const index_t* first_in = &placer.filler.shop.arcs.first_in[0]
    moves.piece_marks[moves.pieces[stretch.stop - 1]] = mark
    for place in range(stretch.stop - 1, stretch.first, -1):
        if moves.piece_marks[moves.pieces[place]] == mark:
            for i in range(placer.first[moves.pieces[place]], placer.first[moves.pieces[place] + 1]):
                for arc in range(first_in[placer.ops[i]], first_in[placer.ops[i] + 1]):
                    moves.piece_marks[placer.piece[placer.filler.shop.arcs.source[arc]]] = mark


cdef inline void mark_successors(Moves* moves, Placer placer, Stretch stretch, int64_t mark) noexcept nogil:
    """The stretch's first piece, and all in it that follow this one."""
    cdef index_t place, i, arc, after
    cdef const index_t* first_out = &placer.filler.shop.arcs.first_out[0]
    moves.piece_marks[moves.pieces[stretch.first]] = mark
    for place in range(stretch.first, stretch.stop - 1):
        if moves.piece_marks[moves.pieces[place]] == mark:
            for i in range(placer.first[moves.pieces[place]], placer.first[moves.pieces[place] + 1]):
                for arc in range(first_out[placer.ops[i]], first_out[placer.ops[i] + 1]):
                    after = placer.filler.shop.arcs.target[arc]
                    if after < placer.filler.shop.n_operations:
                        moves.piece_marks[placer.piece[after]] = mark

# Undoing. A node or a link is saved when it first changes after a mark, so a mark needs room for each at most once.

from fjssp_sa._core.common.heap cimport pop
from fjssp_sa._core.common.types cimport index_t
from fjssp_sa._core.engine.engine cimport Engine, Link, Mark, Node, SavedLink, SavedNode


cdef inline bint has_room(Engine engine) noexcept nogil:
    """For all that can happen after one more mark."""
    return (
        engine.n_saved_nodes + engine.nodes.shape[0] <= engine.saved_nodes.shape[0]
        and engine.n_saved_links + engine.links.shape[0] <= engine.saved_links.shape[0]
    )


cdef inline Mark mark(Engine engine) noexcept nogil:
    """The times must be settled."""
    assert has_room(engine) and engine.queue.size == 0
    engine.epoch += 1
    return Mark(engine.n_saved_nodes, engine.n_saved_links, engine.totals)


cdef inline Mark forget(Engine engine) noexcept nogil:
    """A mark before which nothing can be undone."""
    engine.n_saved_nodes = engine.n_saved_links = 0
    return mark(engine)


cdef inline void undo(Engine engine, Mark to) noexcept nogil:
    """The mark can be used again."""
    while engine.queue.size:
        engine.visits[pop(engine.entries, &engine.queue).item].is_queued = False
    while engine.n_saved_nodes > to.n_nodes:
        engine.n_saved_nodes -= 1
        engine.nodes[engine.saved_nodes[engine.n_saved_nodes].number] = engine.saved_nodes[engine.n_saved_nodes].node
    while engine.n_saved_links > to.n_links:
        engine.n_saved_links -= 1
        engine.links[engine.saved_links[engine.n_saved_links].number] = engine.saved_links[engine.n_saved_links].link
    engine.totals = to.totals
    engine.round += 1


cdef inline Node* changed_node(Engine engine, index_t number) noexcept nogil:
    """One that is about to be written to."""
    cdef Node* node = &engine.nodes[number]
    if node.saved != engine.epoch:
        engine.saved_nodes[engine.n_saved_nodes] = SavedNode(node[0], number)
        engine.n_saved_nodes += 1
        node.saved = engine.epoch
    return node


cdef inline Link* changed_link(Engine engine, index_t number) noexcept nogil:
    cdef Link* link = &engine.links[number]
    if link.saved != engine.epoch:
        engine.saved_links[engine.n_saved_links] = SavedLink(link[0], number)
        engine.n_saved_links += 1
        link.saved = engine.epoch
    return link

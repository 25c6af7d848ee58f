# Giving the budget to the moves that are paying (after Ropke and Pisinger 2006).
#
# A move's gain is net of the losses that it has accepted. So one that only goes to and fro between two plans earns
# nothing. Every move that suits the shop keeps a small share, since it may begin to pay as the chain cools.

from libc.math cimport INFINITY

from fjssp_sa._core.moves.push_chain cimport PushChain
from fjssp_sa._core.moves.records cimport Account


cdef inline int next_move(PushChain chain) noexcept nogil:
    """The one that has had the least of its share."""
    cdef int number, best = 0
    for number in range(<int>chain.priors.shape[0]):
        best = number if chain.accounts[number].debt < chain.accounts[best].debt else best
    return best


cdef inline void share_out(PushChain chain) noexcept nogil:
    """In proportion to what each move has lately gained for its effort."""
    cdef int number, count = <int>chain.priors.shape[0]
    cdef double total = 0, least = INFINITY, earned
    cdef Account* account
    for number in range(count):
        account = &chain.accounts[number]
        account.share = max(account.gain, 0) / (account.effort + 1)
        total += account.share
        least = min(least, account.debt) if chain.priors[number] else least
    for number in range(count):
        account = &chain.accounts[number]
        earned = min(chain.priors[number], 1) * account.share / total if total else 0
        account.share = chain.tuning.least_share * chain.priors[number] + earned
        account.debt = account.debt - least if chain.priors[number] else INFINITY
        account.gain, account.effort = chain.tuning.memory * account.gain, chain.tuning.memory * account.effort


cdef inline void waive_stint(PushChain chain) noexcept nogil:
    """The move has nothing to do in this plan. Its stint ends, and counts as if it had had all of it."""
    cdef Account* account = &chain.accounts[chain.move]
    account.debt += max(chain.stint_until - chain.engine.effort, 0) / account.share
    chain.stint_until = chain.engine.effort

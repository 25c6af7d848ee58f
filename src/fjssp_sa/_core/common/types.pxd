from libc.stdint cimport int32_t, int64_t

ctypedef int32_t index_t  # a job, an operation, an option, a machine or a turn
ctypedef int64_t tick_t  # a time or a duration, in the instance's smallest unit

cdef enum:
    NONE = -1


cdef struct Span:
    tick_t start
    tick_t end

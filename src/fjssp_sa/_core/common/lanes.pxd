# Four floats that are worked on at once. Every x86-64 processor has the instructions, so nothing is chosen at run
# time. Elsewhere a loop gives the same results, bit for bit.

cdef extern from *:
    """
    #if (defined(__SSE2__) || defined(_M_X64)) && !defined(FJSSP_SA_PORTABLE)
    #include <emmintrin.h>
    typedef __m128 Lanes;
    #define lanes_load _mm_loadu_ps
    #define lanes_store _mm_storeu_ps
    #define lanes_of _mm_set1_ps
    #define lanes_add _mm_add_ps
    #define lanes_multiply _mm_mul_ps
    #define lanes_max _mm_max_ps
    #define lanes_if_less(a, b, then) _mm_and_ps(_mm_cmplt_ps(a, b), then)
    #else
    typedef struct { float at[4]; } Lanes;
    #define BY_LANE(value) { Lanes out; int i; for (i = 0; i < 4; i++) out.at[i] = (value); return out; }
    static inline Lanes lanes_load(const float* source) BY_LANE(source[i])
    static inline void lanes_store(float* target, Lanes a) { memcpy(target, a.at, sizeof a.at); }
    static inline Lanes lanes_of(float value) BY_LANE(value)
    static inline Lanes lanes_add(Lanes a, Lanes b) BY_LANE(a.at[i] + b.at[i])
    static inline Lanes lanes_multiply(Lanes a, Lanes b) BY_LANE(a.at[i] * b.at[i])
    static inline Lanes lanes_max(Lanes a, Lanes b) BY_LANE(a.at[i] > b.at[i] ? a.at[i] : b.at[i])
    static inline Lanes lanes_if_less(Lanes a, Lanes b, Lanes then) BY_LANE(a.at[i] < b.at[i] ? then.at[i] : 0.0f)
    #endif
    """
    ctypedef struct Lanes:
        pass

    Lanes load "lanes_load" (const float* source) noexcept nogil
    void store "lanes_store" (float* target, Lanes a) noexcept nogil
    Lanes all_of "lanes_of" (float value) noexcept nogil
    Lanes add "lanes_add" (Lanes a, Lanes b) noexcept nogil
    Lanes multiply "lanes_multiply" (Lanes a, Lanes b) noexcept nogil
    Lanes greater "lanes_max" (Lanes a, Lanes b) noexcept nogil
    Lanes if_less "lanes_if_less" (Lanes a, Lanes b, Lanes then) noexcept nogil  # and 0 where a is not below b

cdef enum:
    LANES = 4


cdef inline float sum_of(Lanes a) noexcept nogil:
    cdef float parts[LANES]
    store(parts, a)
    return (parts[0] + parts[1]) + (parts[2] + parts[3])


cdef inline float greatest_of(Lanes a) noexcept nogil:
    cdef float parts[LANES]
    store(parts, a)
    store(parts, greater(greater(a, all_of(parts[1])), greater(all_of(parts[2]), all_of(parts[3]))))
    return parts[0]

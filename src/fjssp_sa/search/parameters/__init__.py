"""The numbers that steer the default method, each with its reason. None of them is public.

They were fitted on public and generated instances, by hand or by bench/fit_parameters.py. docs/benchmarks.md says on
which. Three measures recur:

- The *mean duration* is that of the operations' shortest durations. Temperatures are multiples of it.
- The *coldness* of an anneal goes from 0 to 1.
- A *sweep* is as many iterations as the shop has operations. Budgets are counted in sweeps per thread.

A *share* is of the budget that is left when the stage begins, unless its comment says otherwise.
"""

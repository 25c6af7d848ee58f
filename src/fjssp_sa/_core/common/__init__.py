"""What all kernels share: types, random numbers, the flat shop, the rules that time an operation, and the objective."""

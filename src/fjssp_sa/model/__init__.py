"""What a shop and a plan are. Everything here is immutable, validated once, and free of the kernels."""

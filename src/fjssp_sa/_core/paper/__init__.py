"""The paper's schedule in turns: S-Total, S-Partial, the incremental scorer, the sampler of σ, and chains on them."""

"""Code generation, kernels, sweeps, the cache and progress. It knows no class above it."""

"""What tests and benchmarks share: a real server, a client for it, and inputs of any size."""

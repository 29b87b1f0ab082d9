"""What the benchmarks share: the workloads, ucsim, and the table of results."""

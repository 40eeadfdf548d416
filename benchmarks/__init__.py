"""Speed, load and memory measurements. `make bench` runs them; docs/performance.md gives the figures."""

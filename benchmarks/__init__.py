"""Speed, memory and plan quality against peers. Run `python -m benchmarks --help`."""

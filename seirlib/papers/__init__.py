"""The four papers: for each, its model and parameter sets, and a TOML file of its claims."""

"""The book's own Sphinx extensions, one job each. `_config.yml` lists them."""

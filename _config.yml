title: seirlib
author: The seirlib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".venv*", "_build", "build", "**.ipynb_checkpoints", ".*_cache"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: inline
  timeout: 300

sphinx:
  extra_extensions: [sphinx_proof, sphinx.ext.autodoc, sphinx.ext.napoleon]
  config:
    nb_execution_raise_on_error: true
    nb_eval_name_regex: ".+"
    nb_render_markdown_format: myst
    bibtex_reference_style: author_year

title: seirlib
author: The seirlib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "build", "dist", "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: inline  # which {eval} needs
  timeout: 300
  raise_on_error: true
  eval_regex: ".+"
  stderr_output: warn

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath, smartquotes]

sphinx:
  local_extensions: {_ext: book}  # puts book/ on the path
  config:
    # Jupyter Book's own list, without Thebe, which calls another server.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      - _ext.equations
      - _ext.explorer
      - _ext.kernels
      - _ext.numbering
      - _ext.offline
    language: en
    math_numfig: false
    numfig_format: {figure: Figure %s}
    proof_title_format: "%t"
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    bibtex_reference_style: author_year
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
      use_fullscreen_button: false
    mathjax3_config:
      # Without these two packages an unknown command or bad TeX is an error that tests can see.
      tex: {packages: {"[-]": [noundefined, noerrors]}}
      svg: {fontCache: global}
      options: {enableMenu: false}

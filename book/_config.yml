title: Nonlocal traffic, by kinetic Monte Carlo
author: the nonlocal-traffic-kmc contributors, after the paper by Yi Sun and Changhui Tan
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, _ext, _notebook_export, "**.ipynb_checkpoints"]
bibtex_bibfiles: [references.bib]

execute:
  execute_notebooks: cache  # which _ext/execution.py empties and refills in every build
  timeout: -1
  run_in_temp: true

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  use_repository_button: false

launch_buttons:
  notebook_interface: ""

latex:
  latex_engine: xelatex

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx_proof
    - sphinx.ext.autodoc
    - sphinx.ext.githubpages
    - sphinx.ext.napoleon
  local_extensions:
    wrong_folder: book/_ext  # first, and as seen from the link to this file at the top level
    computed_tables: _ext
    execution: _ext
    live_ring: _ext
    output_folder: _ext
    print_pages: _ext
    search_order: _ext
    unique_ids: _ext
    web_pages: _ext
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    default_role: code
    html_context: {default_mode: auto}
    bibtex_default_style: plain
    latex_documents:
      - - index
        - nonlocal-traffic-kmc.tex
        - Nonlocal traffic, by kinetic Monte Carlo
        - The nonlocal-traffic-kmc contributors\\ after the paper by\\ Yi Sun and Changhui Tan
        - manual
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: openany,oneside
      figure_align: H
      makeindex: ""
      printindex: ""
      preamble: |
        % Tables, which Sphinx wraps in savenotes, are small and ragged, and the list of works continues its own chapter.
        \AtBeginEnvironment{savenotes}{\footnotesize}
        \BeforeBeginEnvironment{sphinxadmonition}{\needspace{7\baselineskip}} % keeps a title with its text
        \newcolumntype{\X}[2]{>{\raggedright\arraybackslash}p{\dimexpr(\linewidth-1pt)*#1/#2-2\tabcolsep\relax}}
        \renewenvironment{sphinxthebibliography}[1]
          {\renewcommand{\chapter}[2]{}\begin{thebibliography}{#1}}{\end{thebibliography}}

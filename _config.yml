title: Simulation Output Analysis
author: The simtools authors
copyright: "2026"
only_build_toc_files: true
# Sphinx would read the notebooks in these folders even though the table of contents omits them.
exclude_patterns: [".*", _build, notebooks, slides, manual, exams, tests, simtools, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off" # simtools.publishing.site runs the pages, side by side
  timeout: 600
  stderr_output: error

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, smartquotes]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
    - simtools.publishing.site
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none # the docstrings give the types, in plain words
    bibtex_default_style: plain
    bibtex_reference_style: round_brackets
    copybutton_exclude: .linenos, .gp, .go # an example is copied without its prompts and output
    default_role: code
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [api.js]
    html_favicon: book/_static/icon.svg
    html_logo: book/_static/icon.svg
    html_theme_options:
      navbar_persistent: []
      use_fullscreen_button: false
      logo:
        alt_text: ""
        text: Simulation Output Analysis
    math_numfig: true
    mathjax3_config: {options: {menuOptions: {settings: {inTabOrder: false}}}}
    myst_heading_anchors: 3
    napoleon_custom_sections: [[Attributes, params_style]]
    # In a docstring's type, only our own classes have an entry to link to.
    nitpick_ignore_regex: [["py:class", "(?!simtools)[^A-Z].*|Axes|DataFrame|Path|Series|SciPy .*"]]
    nb_code_prompt_hide: Hide the code
    nb_code_prompt_show: Show the code
    nb_ipywidgets_js: {} # the site's widgets need no library from another host
    nb_merge_streams: true
    numfig_format:
      figure: Figure %s
    toc_object_entries_show_parents: hide

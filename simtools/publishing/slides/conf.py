"""Sphinx's settings for the slides. What begins with ../../ is shared with the site."""

from importlib.resources import files

project = "Simulation Output Analysis"
language = "en"
extensions = ["myst_parser", "sphinx_revealjs", "simtools.publishing.slides.directives"]
myst_enable_extensions = ["amsmath", "colon_fence", "dollarmath", "smartquotes"]
mathjax_path = "../../_static/mathjax/tex-chtml.js"
# Most slides are hidden when they are typeset, and have no font size to measure.
mathjax3_config = {
    "chtml": {"matchFontHeight": False, "scale": 1.1},
    "options": {"menuOptions": {"settings": {"inTabOrder": False}}},
}
pygments_style = "a11y-high-contrast-light"
html_copy_source = False

revealjs_html_theme = "revealjs-simple"
revealjs_style_theme = "slides.css"
revealjs_static_path = ["static", str(files("simtools.widgets") / "assets")]
revealjs_css_files = ["pygments.css", "widget.css"]
revealjs_script_files = ["widget.js", "slides.js", "speaker.js"]
revealjs_script_plugins = [{"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"}]
revealjs_script_conf = {
    "width": 1280,
    "height": 720,
    "center": False,
    "controls": False,
    "display": "flex",
    "hash": True,
    "navigationMode": "linear",
    "slideNumber": "c/t",
    "transition": "none",
}

"""Sphinx's settings."""

import ore_extras

project = "ore_extras"
release = ore_extras.__version__
extensions = ["sphinx.ext.autodoc"]
highlight_language = "python"
exclude_patterns = ["_build"]

autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}
add_module_names = False

html_show_copyright = False
html_theme_options = {
    "description": "Symbolic summation and integration for SageMath",
    "page_width": "1150px",
    "body_max_width": "none",
    "fixed_sidebar": True,
}

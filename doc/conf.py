"""Sphinx's settings."""

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic
from sphinx.highlighting import lexers

import ore_extras


class SessionLexer(RegexLexer):
    tokens = {  # noqa: RUF012
        "root": [
            (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


lexers["sage"] = SessionLexer()

project = "ore_extras"
release = ore_extras.__version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax"]
default_role = "math"  # as in Sage's docstrings
highlight_language = "sage"
exclude_patterns = ["_build"]

autodoc_typehints = "none"
autodoc_member_order = "bysource"
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "ore_extras"
html_static_path = ["_static"]
html_css_files = ["custom.css"]
html_show_copyright = False

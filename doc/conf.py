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
extensions = ["sphinx.ext.autodoc"]
highlight_language = "sage"
exclude_patterns = ["_build"]

autodoc_typehints = "none"
autodoc_member_order = "bysource"
add_module_names = False

html_static_path = ["_static"]
html_show_copyright = False
html_theme_options = {
    "description": "Symbolic summation and integration for SageMath",
    "page_width": "1150px",
    "body_max_width": "none",
    "fixed_sidebar": True,
}

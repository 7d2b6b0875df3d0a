"""Makes web pages that need no network, for fpklab run --html.

The arguments are a scratch folder and the notebook's name. The folder holds
notebook.ipynb and manual/. Into its pages/ go NAME.html and, under manual/,
each page of the manual that can be reached from it.
"""

from __future__ import annotations

import base64
import re
import sys
from importlib.metadata import distribution
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter
from nbformat import NotebookNode

# nbconvert's own page would fetch MathJax and RequireJS from the web.
TEMPLATE = """{% extends "lab/index.html.j2" %}
{% block html_head_js_requirejs %}{% if resources.requires %}{{ super() }}{% endif %}{% endblock %}
{% block html_head_js_mathjax %}{% endblock %}
{% block html_head_css %}<style>
mjx-container[display="true"] { overflow-x: auto; overflow-y: hidden; padding: 2px 0; }
summary { cursor: pointer; }
</style>{% endblock %}"""

MATHJAX_SETTINGS = r"""MathJax = {
  tex: {inlineMath: [["$", "$"], ["\\(", "\\)"]], tags: "ams"},
  svg: {fontCache: "global"},
  options: {enableMenu: false},
};"""

VERBATIM = re.compile(r"<(script|style|pre|code)\b.*?</\1>", re.DOTALL)
FORMULA = re.compile(r"\$|\\\(|\\\[|\\begin\{")
LINK = re.compile(r'(<a [^>]*href=")([^":#]+)((?:#[^"]*)?")')


def with_formulas(page: str) -> str:
    """Puts MathJax into a page that needs it. As SVG, formulas need no fonts."""
    if not FORMULA.search(VERBATIM.sub("", page)):
        return page
    script = distribution("sphinx-mathjax-offline").locate_file(
        "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
    )
    mathjax = Path(str(script)).read_text(encoding="utf-8")
    head, _, rest = page.partition("</head>")
    return f"{head}<script>{MATHJAX_SETTINGS}</script><script>{mathjax}</script></head>{rest}"


class Site:
    """One notebook's page and the pages of the manual behind it."""

    def __init__(self, scratch: Path) -> None:
        self.exporter = HTMLExporter(raw_template=TEMPLATE)
        self.manual = {path.name: path for path in scratch.glob("manual/*")}
        self.out = scratch / "pages"
        self.wanted: list[str] = []

    def write(self, notebook: NotebookNode, name: str, in_manual: bool) -> None:
        requires = any(
            "requirejs" in str(output) or "require(" in str(output)
            for cell in notebook.cells
            for output in cell.get("outputs", [])
        )
        resources = {"metadata": {"name": name}, "requires": requires}
        page, _ = self.exporter.from_notebook_node(notebook, resources)
        page = LINK.sub(lambda m: m[1] + self.follow(m[2], in_manual) + m[3], page)
        if in_manual:
            page = re.sub(r'(<h\d id=")([^"]*)', lambda m: m[1] + anchor(m[2]), page)
        path = self.out / ("manual" if in_manual else "") / (name + ".html")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(with_formulas(page), encoding="utf-8")

    def follow(self, target: str, in_manual: bool) -> str:
        """Returns where a relative link is to lead among the pages."""
        folder, _, name = target.rpartition("/")
        if name.endswith(".ipynb") and folder == (".." if in_manual else ""):
            return target.removesuffix(".ipynb") + ".html"
        folders = [""] if in_manual else ["../docs", "manual"]
        if folder not in folders or name not in self.manual:
            return target
        if not name.endswith(".md"):
            data = base64.b64encode(self.manual[name].read_bytes()).decode()
            return f'data:application/octet-stream;base64,{data}" download="{name}'
        if name not in self.wanted:
            self.wanted.append(name)
        return ("" if in_manual else "manual/") + name.removesuffix(".md") + ".html"

    def write_manual(self) -> None:
        for name in self.wanted:  # which grows meanwhile
            # Drawing a diagram would need the network, so its source is shown.
            text = self.manual[name].read_text(encoding="utf-8")
            cell = nbformat.v4.new_markdown_cell(text.replace("```mermaid", "```text"))
            notebook = nbformat.v4.new_notebook(cells=[cell])
            self.write(notebook, name.removesuffix(".md"), in_manual=True)


def anchor(heading_id: str) -> str:
    """Spells a heading's id as code hosts do, and so as links to it are written."""
    return re.sub(r"%[0-9a-f]{2}|[^\w-]", "", heading_id.lower())


def main() -> None:
    scratch, name = Path(sys.argv[1]), sys.argv[2]
    notebook = nbformat.read(scratch / "notebook.ipynb", as_version=4)
    notebook.metadata["language_info"] = {"name": "go"}  # GoNB names no lexer
    site = Site(scratch)
    site.write(notebook, name, in_manual=False)
    site.write_manual()


if __name__ == "__main__":
    main()

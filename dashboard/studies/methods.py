"""The methods in `docs/methods` as HTML, for the Methods page and for reports.

Formulas become MathML, which browsers typeset with no script and no network.
"""

import posixpath
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from dashboard.shared.paths import METHODS
from dashboard.studies import methods_order


@dataclass(frozen=True)
class Heading:
    """A heading of level 1 (the file's title) or deeper."""

    level: int
    text: str

    @property
    def anchor(self) -> str:
        """Return what `Chart.method` calls it: lower case, with a hyphen for each run of other characters."""
        return re.sub(r"[^a-z0-9]+", "-", self.text.lower()).strip("-")

    @property
    def git_anchor(self) -> str:
        """Return what a git host calls it. That drops punctuation, and links between the files follow it."""
        return re.sub(r"[^\w\- ]", "", self.text.lower()).replace(" ", "-")


@dataclass(frozen=True)
class Method:
    """One file. Its first heading is its title."""

    name: str
    source: str
    headings: tuple[Heading, ...]

    def cut_to(self, anchors: Collection[str]) -> "Method":
        """Return the file's opening and the sections with these anchors. A subsection brings its section."""
        lines, found = self.source.splitlines(keepends=True), list(_headings(_markdown().parse(self.source)))
        starts = [token.map[0] for token, _ in found if token.map]
        kept: list[tuple[Heading, str]] = []
        for heading, start, end in reversed(list(zip(self.headings, starts, [*starts[1:], None], strict=True))):
            if heading.level == 1 or heading.anchor in anchors or (kept and kept[0][0].level > heading.level):
                kept.insert(0, (heading, "".join(lines[start:end])))
        return Method(self.name, "".join(text for _, text in kept), tuple(heading for heading, _ in kept))


@cache
def methods(folder: Path = METHODS) -> tuple[Method, ...]:
    """Return the files in the order in which they are shown."""
    first = methods_order()  # the other files follow by name
    paths = sorted(folder.glob("*.md"), key=lambda path: ((*first, path.stem).index(path.stem), path.stem))
    sources = {path.stem: path.read_text(encoding="utf-8") for path in paths}
    return tuple(
        Method(name, source, tuple(heading for _, heading in _headings(_markdown().parse(source))))
        for name, source in sources.items()
    )


def link_targets(shown: Collection[Method]) -> dict[str, str]:
    """Return the anchor for each way to link to these files, such as "plant.md" or "plant.md#clipping"."""
    targets = {f"{method.name}.md": method.headings[0].anchor for method in shown}
    return targets | {f"{m.name}.md#{h.git_anchor}": h.anchor for m in shown for h in m.headings}


@lru_cache(maxsize=8)
def methods_html(shown: tuple[Method, ...], title_level: int = 2) -> str:
    """Return some of the files as articles, with their titles as headings of this level."""
    targets = link_targets(shown)
    return "".join(f"<article>{_render(method, targets, title_level)}</article>" for method in shown)


def _render(method: Method, targets: Mapping[str, str], title_level: int) -> str:
    markdown = _markdown()
    tokens = markdown.parse(method.source)
    for token, heading in _headings(tokens):
        token.attrSet("id", heading.anchor)
    for token in tokens:
        if token.type in ("heading_open", "heading_close"):
            token.tag = f"h{min(int(token.tag[1]) + title_level - 1, 6)}"
        _relink(token.children or [], f"{method.name}.md", targets)
    html = markdown.renderer.render(tokens, markdown.options, {})
    html = html.replace('class="math block"', 'class="math block" tabindex="0"')  # a long formula scrolls
    return html.replace("<table>", '<div class="scroll" tabindex="0"><table>').replace("</table>", "</table></div>")


def _headings(tokens: list[Token]) -> Iterator[tuple[Token, Heading]]:
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(piece.content for piece in tokens[index + 1].children or [])
            yield token, Heading(int(token.tag[1]), text)


def _relink(pieces: list[Token], file: str, targets: Mapping[str, str]) -> None:
    """Point links between the files at this page. One to something that is not here becomes plain words."""
    for index, opening in enumerate(pieces):
        href = str(opening.attrs.get("href", ""))
        if opening.type != "link_open" or re.match(r"[a-z]+:", href):
            continue
        href = file + href if href.startswith("#") else posixpath.normpath(href)
        if href in targets:
            opening.attrSet("href", f"#{targets[href]}")
            continue
        closing = next(piece for piece in pieces[index:] if piece.type == "link_close")
        where = " (in the manual that comes with Sunramp)" if href.startswith("../") else ""
        opening.type, opening.content = "html_inline", ""
        closing.type, closing.content = "html_inline", where


@cache
def _markdown() -> MarkdownIt:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    # As on git hosts, "$5 to $10" is money and not a formula.
    strict = {"allow_space": False, "allow_digits": False, "allow_labels": False}
    return markdown.use(dollarmath_plugin, double_inline=True, renderer=_typeset, **strict)


def _typeset(latex: str, options: Mapping[str, bool]) -> str:
    # The converter knows this environment only by its other name.
    latex = latex.replace("{aligned}", "{align*}")
    mathml = convert(latex, display="block" if options["display_mode"] else "inline")
    # Browsers would space the bars of an absolute value as they do a relation.
    return mathml.replace(">&#x0007C;</mo>", ' lspace="0" rspace="0">&#x0007C;</mo>')

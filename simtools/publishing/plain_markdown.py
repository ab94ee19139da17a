"""MyST turned into the Markdown that plain JupyterLab shows."""

import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import dedent

from simtools.publishing.boxes import KINDS
from simtools.publishing.quoted import as_plain_text

Places = Mapping[str, Mapping[str, str]]  # a notebook's name -> an address in it -> a cell's id

DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w:-]+)\} *(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)
LISTING = re.compile(r"^```\w+\n.*?^```$", re.MULTILINE | re.DOTALL)
TARGET = re.compile(r"^\(([\w.-]+)\)=\n+", re.MULTILINE)
_COMMENT = re.compile(r"^%.*\n?", re.MULTILINE)
_EQUATION_LABEL = re.compile(r"^( *)\$\$ \(([\w-]+)\)$", re.MULTILINE)
_ROLE = re.compile(r"\{(?P<name>[\w:]+)\}`(?P<target>[^`]+)`")
_LINK = re.compile(
    r"\[(?P<text>[^\[\]]+)\]\((?=[\w./#])(?:(?P<path>[\w./-]+)\.md)?(?:#(?P<address>[\w.-]+))?\)"
)
_DEFINITION = re.compile(r"^(?P<term>\S.*)\n\n?: (?P<meaning>.*(?:\n.+|\n+  .*)*)", re.MULTILINE)
_NUMBERED = {
    "Figure {}": r"^ +name: (fig-[\w-]+)$",
    "Exercise {}": r"^:label: (ex-[\w-]+)$",
    "({})": r"^ *\$\$ \(([\w-]+)\)$",
    **{f"{kind.title()} {{}}": rf"^:label: ({start}-[\w-]+)$" for kind, start in KINDS.items()},
}


def numbered_labels(text: str, chapter: int | None) -> dict[str, str]:
    """What the site calls each figure, exercise, equation and box of a page."""
    prefix = "" if chapter is None else f"{chapter}."
    return {
        label: template.format(f"{prefix}{number}")
        for template, pattern in _NUMBERED.items()
        for number, label in enumerate(re.findall(pattern, text, re.MULTILINE), 1)
    }


def _folded(summary: str, body: str) -> str:
    return f"<details><summary><b>{summary}</b></summary>\n\n{body.strip()}\n\n</details>"


def _framed(title: str, body: str) -> str:
    """In HTML, since Markdown's ">" at the start of each line would end up inside a formula."""
    return f"<blockquote>\n\n**{title}**\n\n{body}\n\n</blockquote>"


def _definitions(text: str) -> str:
    """Blank lines part the tags from the text, so that the text is still Markdown."""

    def item(match: re.Match[str]) -> str:
        meanings = (dedent(f"  {one}") for one in re.split(r"\n: ", match["meaning"]))
        body = "".join(f"<dd>\n\n{meaning}\n\n</dd>" for meaning in meanings)
        return f'<dl><dt style="font-weight: bold">\n\n{match["term"]}\n\n</dt>{body}</dl>'

    return re.sub(r"</dl>\s*<dl>", "", _DEFINITION.sub(item, text))


@dataclass(frozen=True)
class PlainMarkdown:
    page: str  # its name, such as "estimators/one_run"
    labels: Mapping[str, str]
    citations: Mapping[str, tuple[str, str]]  # key -> authors, year
    places: Places  # a link to anything else becomes plain words

    def __call__(self, text: str) -> str:
        listings = iter(LISTING.findall(text))  # which may show MyST, and must stay as they are
        converted = self._converted(LISTING.sub("\0", text))
        return re.sub("\0", lambda _: next(listings), converted)

    def _converted(self, text: str) -> str:
        text = DIRECTIVE.sub(self._directive, as_plain_text(_COMMENT.sub("", text)))
        text = _EQUATION_LABEL.sub(self._equation_number, TARGET.sub("", text))
        text = _LINK.sub(lambda link: self._link(*link.group("text", "path", "address")), text)
        return _definitions(_ROLE.sub(self._role, text))

    def _equation_number(self, match: re.Match[str]) -> str:
        indent, number = match[1], self.labels[match[2]].strip("()")
        return f"{indent}\\tag{{{number}}}\n{indent}$$"

    def _directive(self, match: re.Match[str]) -> str:
        name, title = match["name"], match["title"]
        body = DIRECTIVE.sub(self._directive, match["body"]).strip()
        if name == "container":
            return body
        if name == "dropdown":
            return _folded(title, body)
        if name == "solution":
            return _folded(f"Solution to {self.labels[title]}", body)
        if name == "exercise":
            return f"**{self._number(match)}. {title}**\n\n{body}"
        if name.removeprefix("prf:") in KINDS:
            return _framed(f"{self._number(match)} ({title})", body)
        if name in ("admonition", "note", "warning", "tip"):
            return _framed(title or name.title(), body)
        raise ValueError(f"A live notebook cannot show the directive {{{name}}}.")

    def _number(self, directive: re.Match[str]) -> str:
        (label,) = re.findall(r":label: (\S+)", directive["options"])
        return self.labels[label]

    def _role(self, match: re.Match[str]) -> str:
        name, target = match["name"], match["target"]
        if name in ("eq", "numref", "prf:ref"):
            # Sphinx warns of such a label, which is usual in a course's shortened book.
            number = self.labels.get(target, "[in a chapter that is left out]")
            return self._link(number, None, target)
        if name in ("cite:t", "cite:p"):
            works = [self.citations[key.strip()] for key in target.split(",")]
            if name == "cite:t":
                return ", ".join(f"{authors} ({year})" for authors, year in works)
            return "(" + "; ".join(f"{authors}, {year}" for authors, year in works) + ")"
        text, _, path = target.removesuffix(">").partition(" <")
        if name == "download":  # exercises/ lies beside book/, but inside notebooks/
            return self._link(text, path.removeprefix("../").removesuffix(".ipynb"), None)
        if name == "slides":
            return text
        raise ValueError(f"A live notebook cannot show the role {{{name}}}.")

    def _link(self, text: str, path: str | None, address: str | None) -> str:
        folder = posixpath.dirname(f"/{self.page}")
        if path:
            name = posixpath.normpath(posixpath.join(folder, path)).removeprefix("/")
        else:  # as on the site, the page's own address comes before another's
            holders = (
                one for one in (self.page, *self.places) if address in self.places.get(one, ())
            )
            name = next(holders, "")
        if name not in self.places:
            return text
        cell = self.places[name].get(address or "")
        file = posixpath.relpath(f"/{name}.ipynb", folder)
        if cell and name == self.page:
            file = ""  # the reader may rename it
        return f"[{text}]({file}#cell-id={cell})" if cell else f"[{text}]({file})"

"""MyST turned into the Markdown that plain JupyterLab shows."""

import posixpath
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from simtools.publishing.boxes import KINDS
from simtools.publishing.quoted import as_plain_text

_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w:-]+)\} *(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)
_LISTING = re.compile(r"^```\w+\n.*?^```$", re.MULTILINE | re.DOTALL)
_COMMENT = re.compile(r"^%.*\n?", re.MULTILINE)
_EQUATION_LABEL = re.compile(r"^( *)\$\$ \(([\w-]+)\)$", re.MULTILINE)
_ROLE = re.compile(r"\{(?P<name>[\w:]+)\}`(?P<target>[^`]+)`")
_LINK = re.compile(r"\[(?P<text>[^\[\]]+)\]\((?P<path>[\w./-]+)\.md(?:#[\w-]+)?\)")
_API_LINK = re.compile(r"\[(`[^`]+`)\]\(#simtools\.[\w.]+\)")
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


def folded(summary: str, body: str) -> str:
    return f"<details><summary><b>{summary}</b></summary>\n\n{body.strip()}\n\n</details>"


def _framed(title: str, body: str) -> str:
    """In HTML, since Markdown's ">" at the start of each line would end up inside a formula."""
    return f"<blockquote>\n\n**{title}**\n\n{body}\n\n</blockquote>"


@dataclass(frozen=True)
class PlainMarkdown:
    folder: str  # of the page, below book/
    labels: Mapping[str, str]
    citations: Mapping[str, tuple[str, str]]  # key -> authors, year
    live_pages: Collection[str]

    def __call__(self, text: str) -> str:
        listings = iter(_LISTING.findall(text))  # which may show MyST, and must stay as they are
        converted = self._converted(_LISTING.sub("\0", text))
        return re.sub("\0", lambda _: next(listings), converted)

    def _converted(self, text: str) -> str:
        text = _DIRECTIVE.sub(self._directive, as_plain_text(_COMMENT.sub("", text)))
        text = re.sub(r"^\([\w-]+\)=\n", "", text, flags=re.MULTILINE)
        text = _EQUATION_LABEL.sub(self._equation_number, text)
        text = _API_LINK.sub(r"\1", text)
        return _ROLE.sub(self._role, _LINK.sub(self._link, text))

    def _equation_number(self, match: re.Match[str]) -> str:
        indent, number = match[1], self.labels[match[2]].strip("()")
        return f"{indent}\\tag{{{number}}}\n{indent}$$"

    def _directive(self, match: re.Match[str]) -> str:
        name, title = match["name"], match["title"]
        body = _DIRECTIVE.sub(self._directive, match["body"]).strip()
        if name == "container":
            return body
        if name == "dropdown":
            return folded(title, body)
        if name == "solution":
            return folded(f"Solution to {self.labels[title]}", body)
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
            return self.labels.get(target, "[in a chapter that is left out]")
        if name in ("cite:t", "cite:p"):
            works = [self.citations[key.strip()] for key in target.split(",")]
            if name == "cite:t":
                return ", ".join(f"{authors} ({year})" for authors, year in works)
            return "(" + "; ".join(f"{authors}, {year}" for authors, year in works) + ")"
        if name == "download":  # exercises/ lies beside book/, but inside notebooks/
            text, _, path = target.removesuffix(">").partition(" <")
            return f"[{text}]({path.removeprefix('../')})"
        raise ValueError(f"A live notebook cannot show the role {{{name}}}.")

    def _link(self, match: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(self.folder, match["path"]))
        if target in self.live_pages:
            return f"[{match['text']}]({match['path']}.ipynb)"
        return f"{match['text']} (in the built book)"

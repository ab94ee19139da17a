"""The terms of the glossary and of the index, their synonyms, and the sections that teach them."""

import re
from dataclasses import dataclass

from simtools.publishing.search.formulas import formula_text

_ENTRY = re.compile(r"^(\S.*)\n: (.*(?:\n  .*)*)", re.MULTILINE)
_LINK = re.compile(r"\[([^\]]+)\]\(\.\./([\w/]+)\.md#([^)]+)\)")
_FORMULA = re.compile(r"\$([^$]+)\$")
_SYNONYMS = re.compile(r"(?:[Aa]lso called|Abbreviated|Informally,) ([^.]+)\.")
_ABBREVIATION = re.compile(r"(.+) \(([A-Z]+)\)")


@dataclass(frozen=True)
class Term:
    names: list[str]  # the term, then its synonyms
    definition: str
    places: list[tuple[str, str]]  # a page's name and a heading's slug


def terms(markdown: str) -> list[Term]:
    """Read a definition list whose entries link to sections of the chapters."""
    found = []
    for term, body in _ENTRY.findall(markdown):
        body = " ".join(body.split())
        # A link whose text has no chapter's number is an aside within the definition.
        teaching = [link for link in _LINK.finditer(body) if re.search(r"\d", link[1])]
        for link in teaching:
            body = body.replace(link[0], "")
        body = _LINK.sub(r"\1", body).replace("`", "").strip(" ,·")
        body = re.sub(r"\*(\w[^*$]*)\*", r"\1", body)
        definition = _FORMULA.sub(lambda formula: formula_text(formula[1]), body)
        names = [term.strip("`")]
        for listed in _SYNONYMS.findall(definition):
            names += [re.sub("^(an?|the) ", "", name) for name in re.split(",? or |, ", listed)]
        names = [part for name in names for part in _spelled_out(name)]
        found.append(Term(names, definition, [(link[2], link[3]) for link in teaching]))
    return found


def _spelled_out(name: str) -> tuple[str, ...]:
    both = _ABBREVIATION.fullmatch(name)
    return both.groups() if both else (name,)

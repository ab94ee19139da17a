"""A formula as a line of plain text, for a snippet."""

import html
import re
from functools import cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

OMITTED = "…"
_LOWERED = dict(zip("0123456789+−aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))
_RAISED = dict(zip("0123456789+−ijkmn′*⊤", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁱʲᵏᵐⁿ′*ᵀ", strict=True))
_ACCENTS = {"¯": "\u0304", "―": "\u0304", "^": "\u0302", "~": "\u0303"}
_SPACED = {"=", "<", ">", "≤", "≥", "≠", "≈", "±", "×", "→", "⇒", "∈", "∣", "mod"}


class _NeedsTwoLinesError(Exception):
    pass


@cache
def formula_text(tex: str) -> str:
    r"""The formula in Unicode, or an ellipsis if it cannot be written on one line.

    >>> print(formula_text(r"\sigma^2/\sqrt{n - 1} \le x_i"))
    σ²/√(n−1) ≤ xᵢ
    >>> print(formula_text("m = 1{,}000"))
    m = 1,000
    """
    try:
        text = " ".join(_text(convert_to_element(tex)).split())
    except Exception:  # latex2mathml's errors share no class, and MathJax knows more TeX than it
        return OMITTED
    if "{,}" in tex:  # which separates thousands
        text = re.sub(r"(?<=\d), (?=\d{3})", ",", text)
    return re.sub(r"(?<=[A-Za-z]) (?=[(\[)])", "", text)


def _text(node: Element) -> str:
    parts = [_text(child) for child in node]
    own = html.unescape(node.text or "")
    match node.tag, parts:
        case "math" | "mrow" | "mstyle", _:
            return "".join(parts)
        case "mi" | "mn" | "mo" | "mtext", [] if "\\" not in own:
            if own in _SPACED:
                return f" {own} "
            return f"{own} " if own == "," or (own.isalpha() and len(own) > 1) else own
        case "mspace", _:
            return " "
        case "msqrt", _:
            return f"√{_grouped(''.join(parts))}"
        case "mfrac", [above, below] if node.get("linethickness") != "0":
            return f"({_grouped(above)}/{_grouped(below)})"
        case "mover", [base, accent] if accent in _ACCENTS and len(base) == 1:
            return base + _ACCENTS[accent]
        case "msub", [base, low]:
            return base.rstrip() + _script(low, _LOWERED)
        case "msup", [base, high]:
            return base.rstrip() + _script(high, _RAISED)
        case "msubsup", [base, low, high]:
            return base.rstrip() + _script(low, _LOWERED) + _script(high, _RAISED)
    raise _NeedsTwoLinesError


def _grouped(text: str) -> str:
    return text if len(text) == 1 or text.isdecimal() else f"({text})"


def _script(text: str, letters: dict[str, str]) -> str:
    if not set(text) <= set(letters):
        raise _NeedsTwoLinesError
    return "".join(letters[letter] for letter in text)

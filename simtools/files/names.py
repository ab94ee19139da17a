"""Finding a column by its name."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from simtools.core.parameters import brief_repr


def words(name: str) -> str:
    """A name as lower-case words.

    >>> words("[run number]"), words("patientID")
    ('run number', 'patient id')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", folded(spaced)))


def find_column(wanted: str, names: Sequence[str], option: str, noun: str = "column") -> str:
    """The name that `wanted` means. Letter case and spaces count only if they must."""
    if wanted in names:
        return wanted
    matches = [name for name in names if folded(name) == folded(wanted)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise ValueError(f"{option} {wanted!r} could be {listed(matches, ' or ')}. Say which.")
    plain = {folded(name): name for name in names}
    nearest = [plain[key] for key in get_close_matches(folded(wanted), plain)]
    hint = (
        f"Did you mean {listed(nearest, ' or ')}?"
        if nearest
        else f"The {noun}s are {listed(names)}."
    )
    raise ValueError(f"{option} {wanted!r} is not a {noun}. {hint}")


def listed(names: Sequence[str], joiner: str = ", ", *, most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return joiner.join(map(brief_repr, names[:most])) + more


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())

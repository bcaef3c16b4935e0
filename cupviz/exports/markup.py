"""The headline as HTML. It imports nothing heavy, because the app's first screen needs it before the engine loads."""

import re
from html import escape


def statement_html(claim: str, reason: str) -> str:
    unbroken = re.sub(r"\[\S+, \S+", r'<span style="white-space:nowrap">\g<0></span>', escape(reason))
    return f"<p><strong>{escape(claim)}</strong> {unbroken}</p>"

"""Making users' text safe to show: in a document, in a terminal, and as a file's name."""

import re
import unicodedata

# Controls, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])", re.IGNORECASE)
_NAME_BYTES = 120


def plain(text: str) -> str:
    """The text on one line, with a space for each character that cannot be shown."""
    return re.sub(" +", " ", _UNPRINTABLE.sub(" ", text)).strip()


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def file_name(title: str, ending: str) -> str:
    """A name that Windows, macOS, Linux and a shell all take. Letters of every script stay."""
    text = unicodedata.normalize("NFC", plain(title))
    kept = "".join(char if unicodedata.category(char)[0] in "LMN" or char == "_" else " " for char in text)
    stem = "-".join(kept.split()).encode()[:_NAME_BYTES].decode(errors="ignore").rstrip("-") or "plan"
    return f"{stem}-plan{ending}" if _DEVICE.fullmatch(stem) else stem + ending


def printable(words: str) -> str:
    """Blank the control characters, with which a name in a file could drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", words)

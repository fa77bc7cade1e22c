"""Whether bytes are text, and in which encoding."""

import codecs
import re

from baryflow.errors import CloseCall
from baryflow.io.options import ask
from baryflow.io.reading import Remark

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Western words seldom hold four accented letters in a row, or anything that is valid UTF-8.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}")
# A whole word of such bytes, or of the pairs of Shift JIS, is valid Windows-1252 but unlikely.
_HARDLY_WESTERN = re.compile(
    rb"(?<![A-Za-z\x80-\xff])(?:[\x80-\xff]{2,}+|(?:[\x81-\x9f\xe0-\xea][\x40-\xfc]){2,}+"
    rb"|[\x81-\x90\x95\x98-\x9f][\x40-\x7e])(?![A-Za-z])"
)
_BLOCK_BYTES = 1 << 20
_OPENING_BYTES = 1 << 16

OTHER_ENCODINGS = {
    "Western": {"encoding": "latin-1"},
    "Cyrillic": {"encoding": "cp1251"},
    "Chinese": {"encoding": "gb18030"},
    "Japanese": {"encoding": "cp932"},
}


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives away, or the zeros of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    return None


def opening_text(data: bytes) -> str | None:
    """The start of a file, decoded well enough to tell its format; None if it is not text."""
    text = data[:_OPENING_BYTES].decode(marked_encoding(data) or "utf-8", errors="replace")
    # A stray control character is damage, which the reader reports by its row.
    binary = 50 * len(BINARY.findall(text)) > len(text) or not re.search(r"[ -~]", text)
    return None if binary and text.strip("\ufeff\r\n\t") else text.lstrip("\ufeff")


def ascii_text(data: bytes) -> bytes:
    """Text whose meaning is all in ASCII, without a byte-order mark and with plain line ends."""
    if encoding := marked_encoding(data):
        data = data.decode(encoding, errors="replace").lstrip("\ufeff").encode()
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def find_encoding(data: bytes, notes: list[Remark]) -> str:
    """The encoding of a whole text file."""
    if encoding := marked_encoding(data):
        return encoding
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for offset in range(0, len(data) + 1, _BLOCK_BYTES):
            block = data[offset : offset + _BLOCK_BYTES]
            decoder.decode(block, final=len(block) < _BLOCK_BYTES)
    except UnicodeDecodeError:
        if foreign := _NOT_WESTERN.search(data):
            row = data.count(b"\n", 0, foreign.start()) + 1
            raise ask(
                f"the text, as in row {row}, is neither all UTF-8 nor all Windows-1252: "
                "set the encoding option, or save the file as UTF-8",
                OTHER_ENCODINGS,
            ) from None
        note = "Not UTF-8, so read as Windows-1252. If names look wrong, set the encoding option."
        others = list(OTHER_ENCODINGS.items())[1:] if _HARDLY_WESTERN.search(data) else []
        notes += [CloseCall(label, note, options) for label, options in others] or [note]
        return "cp1252"
    return "utf-8"

"""The dispatcher: which kind of file this is, and which reader takes it."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import PurePath

from baryflow.errors import InputError
from baryflow.io import foreign
from baryflow.io.encoding import opening_text
from baryflow.io.limits import Limits
from baryflow.io.options import ReadOptions
from baryflow.io.reading import FileReading

Reader = Callable[[str, bytes, ReadOptions, Limits], FileReading]


@dataclass(frozen=True)
class Kind:
    """A reader, imported with its libraries only when it is needed, and the options it heeds."""

    module: str
    function: str
    options: tuple[str, ...]

    @property
    def read(self) -> Reader:
        return getattr(import_module(f"baryflow.io.{self.module}"), self.function)


_PICTURE = ("mass", "foreground", "resolution")
_COLUMNS = ("kind", "columns", "mass", "group", "space", "period")
_TEXT = Kind(
    "delimited", "read_delimited", (*_COLUMNS, "header", "separator", "decimal", "encoding")
)
_WORKBOOK = Kind("excel", "read_workbook", (*_COLUMNS, "header", "sheet", "decimal"))
_NPZ = Kind("arrays", "read_npz", _COLUMNS)
_PLY, _OBJ, _OFF, _STL = (
    Kind(f"meshes.{n}", f"read_{n}", ("columns", "surface")) for n in ("ply", "obj", "off", "stl")
)

# By Pillow's name for each format.
PICTURE_SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "GIF": rb"GIF8[79]a",
    "BMP": rb"BM.{12}[\x0c-\x7c]\0\0\0",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "WEBP": rb"RIFF....WEBP",
    "AVIF": rb"....ftypavi[fs]",
    "JPEG2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    # Strictly, as a table's rows may be labelled P1, P2 and so on. Other headers must add up.
    "PPM": rb"P[1-6](?:\r?\n(?:#[^\n]*\n)*\d+[ \t]+\d+\s| \d+ \d+ (?:255|65535)\s)",
}
_FIELD = rb"(?:\s|#[^\r\n]*+)++(\d{1,9})"
_NETPBM = re.compile(rb"P(?:([14])%b%b|([2356])%b%b%b)\s" % ((_FIELD,) * 5))
_SIGNATURES = {
    rb"\x93NUMPY": Kind("arrays", "read_npy", _COLUMNS),
    rb"MATLAB 5\.0|.{124}(?:\0\x01IM|\x01\0MI)": Kind("matlab", "read_mat", _COLUMNS),
    rb"PAR1[\x00-\x1f]": Kind("parquet", "read_parquet", _COLUMNS),
    rb"(?i:ply)\s+(?:comment[^\n]*\n)*format ": _PLY,
}
_COMMENTS = r"(?:\s*+#[^\r\n]*+)*+\s*+"
_OPENINGS = {
    r"(?i:ply)\s+format ": _PLY,
    rf"{_COMMENTS}(?:ST)?C?N?4?(?:OFF{_COMMENTS}(?:BINARY|\d+[ \t]+\d)|nOFF\s)": _OFF,
    r"\s*(?i:solid\b[^\r\n]*\s+(?:facet|endsolid)\b)": _STL,
}
_OBJ_VERTEX = re.compile(r"^[ \t]*v(?:[ \t]+[-+.\d]\S*){2}", re.MULTILINE)
_OBJ_STATEMENT = re.compile(r"#.*|v[tnp]?|[fglops]|mtllib|usemtl")


def recognise(file: str, data: bytes, options: ReadOptions) -> Kind:
    """The kind of a file by its content, and by its suffix only for formats without a signature."""
    if not data:
        raise InputError("the file is empty")
    suffix, text = PurePath(file).suffix.lower(), opening_text(data)
    if text is not None and options.kind == "table":
        return _TEXT
    if is_binary_stl(data):
        return _STL
    if picture_format(data):
        return Kind("images", "read_image", _PICTURE)
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, data[:4096], re.DOTALL):
            return kind
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _recognise_archive(data)
    foreign.refuse_by_signature(data, file)
    if text is not None:
        return _recognise_text(text, suffix)
    if suffix == ".stl":
        return _STL
    # UTF-16 that is mostly not Latin has no zeros to give it away.
    if options.encoding and re.match(r"utf.?(16|32)", options.encoding, re.IGNORECASE):
        return _TEXT
    raise foreign.unknown_binary(suffix)


def applicable_options(file: str, data: bytes, options: ReadOptions) -> tuple[str, ...]:
    """The fields of `ReadOptions` that can change how this file is read, given those now set."""
    with suppress(InputError):
        names = recognise(file, data, options).options
        if options.kind == "picture" and "kind" in names:
            names = (*(name for name in names if name not in _COLUMNS[2:]), *_PICTURE)
        return names
    return ("kind",) if data and opening_text(data) is not None else ()


def picture_format(data: bytes) -> str | None:
    """Pillow's name for the format of a picture file, or None for any other file."""
    for name, signature in PICTURE_SIGNATURES.items():
        if re.match(signature, data[:4096], re.DOTALL):
            return name
    if not (header := _NETPBM.match(data, 0, 4096)):
        return None
    kind, width, height, *white = (int(field) for field in header.groups() if field)
    samples, body = width * height * (3 if kind in (3, 6) else 1), data[header.end() :]
    if kind < 4:
        found = sum(1 for _ in re.finditer(rb"[01]" if kind == 1 else rb"\d+", body))
        return "PPM" if found == samples and not re.search(rb"[^\d\s]", body) else None
    size = -(-width // 8) * height if kind == 4 else samples * (1 + (white[0] > 255))
    return "PPM" if 0 < size <= len(body) and not body[size:].strip() else None


def is_binary_stl(data: bytes) -> bool:
    """Whether the file is as long as the triangles that it counts. It has no other signature."""
    return len(data) == 84 + 50 * int.from_bytes(data[80:84], "little") > 84


def _recognise_archive(data: bytes) -> Kind:
    # Members' names are stored as they are, so the archive need not be listed before its limits.
    sheets = b"[Content_Types].xml" in data and b"xl/worksheets/sheet1.xml" in data
    if sheets or b"xl/workbook.xml" in data:
        return _WORKBOOK
    if b".npy" in data or data.startswith(b"PK\x05\x06"):
        return _NPZ
    raise foreign.other_archive(data)


def _recognise_text(text: str, suffix: str) -> Kind:
    for opening, kind in _OPENINGS.items():
        if re.match(opening, text):
            return kind
    lines = text.splitlines()
    words = [line.split(maxsplit=1)[0] for line in lines if line.strip()]
    statements = sum(_OBJ_STATEMENT.fullmatch(word) is not None for word in words)
    if _OBJ_VERTEX.search("\n".join(lines)) and (suffix == ".obj" or statements > 0.9 * len(words)):
        return _OBJ
    # The keyword OFF is optional, and without it the counts would become a point.
    if suffix == ".off":
        return _OFF
    foreign.refuse_by_opening(text)
    return _TEXT

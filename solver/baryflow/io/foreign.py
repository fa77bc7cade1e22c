"""Kinds of file that are not read. Each is refused by name, with what to save it as."""

import re

from baryflow.errors import InputError
from baryflow.io.options import ask

_TABLE = "save the points as CSV"
_ARRAYS = "save the arrays as .npz or CSV"
_MESH = "save it as PLY, OBJ or STL"
_PICTURE = "save the picture as PNG"
_UNPACK = "unpack it first"
_NIFTI = "a NIfTI volume; load it with nibabel, and pass its array to Measure.from_grid"
_PICKLE = f"a Python pickle, which is never loaded; {_ARRAYS}"

_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": "an old .xls or password-protected Office file; save it as .xlsx or CSV",
    rb"MATLAB 7\.3": "a MATLAB 7.3 file, which is HDF5; save it with the option -v7",
    rb"(?:.{512})?\x89HDF\r\n": f"an HDF5 or NetCDF file; {_ARRAYS}",
    rb"CDF[\x01\x02\x05]": f"a NetCDF file; {_ARRAYS}",
    rb"\x80[\x02-\x05]|\([dl]p\d+\n|c[a-z_.]+\n\w+\np0\n": _PICKLE,
    rb"%PDF": "a PDF; save the table as CSV or the picture as PNG",
    rb"%!PS|\xc5\xd0\xd3\xc6": f"a PostScript file; {_PICTURE}",
    rb"\x1f\x8b": f"a gzip file; {_UNPACK}, or if it is R's .rds or .RData, {_TABLE}",
    rb"BZh\d1AY": f"a bzip2 file; {_UNPACK}",
    rb"\xfd7zXZ": f"an xz file; {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"a Zstandard file; {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7-Zip archive; {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive; {_UNPACK}",
    rb".{257}ustar[\0 ]": f"a tar archive; {_UNPACK}",
    rb"RD[XA]\d\n|X\n\0\0\0": f"an R data file; {_TABLE}",
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather file; save it as Parquet or CSV",
    rb"SQLite format 3": f"an SQLite database; {_TABLE}",
    rb"\$FL[23]@": f"an SPSS file; {_TABLE}",
    rb"<stata_dta>": f"a Stata file; {_TABLE}",
    rb"\0\0\x27\x0a": f"a shapefile; {_TABLE}",
    rb"LASF.{0,8}\0": "a LAS or LAZ scan; save it as PLY or XYZ",
    rb"ASTM-E57": "an E57 scan; save it as PLY or XYZ",
    rb"glTF[\x01\x02]": f"a glTF model; {_MESH}",
    rb"Kaydara FBX": f"an FBX model; {_MESH}",
    rb"BLENDER[-_\d]": f"a Blender file; {_MESH}",
    rb"(?:#[^\n]*\n)*VERSION \S+\s+FIELDS ": "a PCD point cloud; save it as PLY or XYZ",
    rb"# vtk DataFile": f"a VTK file; {_MESH}",
    rb"....ftyp(?:hei|mif1)": f"a HEIC photo; {_PICTURE}",
    rb"....ftyp|\x1a\x45\xdf\xa3": "a video; save its frames as PNG",
    rb"8BPS\0": f"a Photoshop file; {_PICTURE}",
    rb".{128}DICM": f"a DICOM image; {_PICTURE}",
    rb".{344}n[+i]1\0": _NIFTI,
    rb"FCS\d\.\d    ": f"an FCS file; load its events with FlowIO, or {_TABLE}",
    rb"SIMPLE  =": f"a FITS file; {_ARRAYS}",
}
_SUFFIXES = {
    ".nii.gz": _NIFTI,
    ".d2": f"a .d2 file of distributions; {_TABLE}, with a group column",
}
_OPENINGS = {
    r'(?s:\{.*?"(?:asset|accessors)"\s*:)': f"a glTF model; {_MESH}",
    r"(?i:##\s*TITLE\s*=)": f"a JCAMP-DX spectrum; {_TABLE}",
    r'\{\s*["}]|\[\s*\{\s*"|\[\s*\[\s*-?[\d.e+-]+\s*,': f"JSON; {_TABLE}",
    r"(?s:<(?:\?xml|!--|!DOCTYPE svg).*?)?<svg\b": f"an SVG drawing; {_PICTURE}",
    r"(?i:<(?:\?xml|!doctype|html|table))": f"XML or HTML; {_TABLE}",
    r"\{\\rtf": f"an RTF document; {_TABLE}",
    r"%%MatrixMarket": "a Matrix Market file; save it as a dense .npy or CSV",
    r"\$MeshFormat": f"a Gmsh mesh; {_MESH}",
    r"MeshVersionFormatted": f"a Medit mesh; {_MESH}",
    r"#VRML": f"a VRML model; {_MESH}",
    r"ISO-10303-21;": f"a STEP model; {_MESH}",
    r"0\s+SECTION\s": f"a DXF drawing; {_MESH}",
    r"(?i:ncols\s+\d+\s+nrows\s)": "an Esri grid; save it as TIFF, or the matrix alone as CSV",
    r"(?i:(?:%[^\n]*+\s*+)*+@relation\s)": f"an ARFF file; {_TABLE}",
    r"ITEM: TIMESTEP": f"a LAMMPS dump; {_TABLE}",
    r"(?ms:.*?^(?:ATOM  |HETATM)[ \d]{4}\d )": f"a PDB structure; {_TABLE}",
    r"version https://git-lfs": "a Git LFS pointer, not the file itself; run git lfs pull",
}
_MEMBERS = {
    b"opendocument.spreadsheet": "an OpenDocument spreadsheet; save it as .xlsx or CSV",
    b"xl/workbook.bin": "a binary .xlsb workbook; save it as .xlsx or CSV",
    b"word/document.xml": f"a Word document; {_TABLE}",
    b"ppt/presentation.xml": f"a PowerPoint file; {_TABLE}",
    b"Index/Document.iwa": "a Numbers or Pages document; save it as .xlsx or CSV",
    b"3D/3dmodel.model": f"a 3MF model; {_MESH}",
    b"data.pkl": f"a PyTorch file, which holds {_PICKLE}",
}


def refuse_by_signature(data: bytes, file: str) -> None:
    """Raise if the first bytes, or a suffix that stands in for them, mark a format not read."""
    for suffix, description in _SUFFIXES.items():
        if file.lower().endswith(suffix):
            raise InputError(description)
    for signature, description in _SIGNATURES.items():
        if re.match(signature, data[:4096], re.DOTALL):
            raise InputError(description)


def refuse_by_opening(text: str) -> None:
    """Raise if a text starts as another format does. Its numbers would make a wrong table."""
    for opening, description in _OPENINGS.items():
        if re.match(opening, text.lstrip()):
            raise ask(
                f"{description}. If it is a table after all, set the kind option to table",
                {"Read as a table": {"kind": "table"}},
            )


def other_archive(data: bytes) -> InputError:
    """The refusal of a zip archive that is no workbook and holds no arrays."""
    known = (description for member, description in _MEMBERS.items() if member in data)
    return InputError(next(known, f"a zip archive, but neither .xlsx nor .npz; {_UNPACK}"))


def unknown_binary(suffix: str) -> InputError:
    """The refusal of a file that is not text and has no signature."""
    if suffix == ".mat":
        return InputError("a MATLAB 4 file, or a damaged one; save it with the option -v7")
    return InputError(
        "binary data of a kind that is not read; save a table as CSV, an array as .npy, "
        "a picture as PNG or a mesh as PLY"
    )

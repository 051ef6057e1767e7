"""Formats that we recognise and do not read, so that an error can name them."""

import re

from adsrepo.errors import InputError

_AS_DXF, _AS_TEXT, _AS_FAR_FIELD = "save it as DXF", "save it as CSV", "export the far field over θ and φ"
_UNPACK = "unpack it first"
_ANYWHERE = (
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ", "a compressed archive", _UNPACK),
    (rb"\x89HDF", "an HDF5 file", _AS_TEXT),
    (rb"SIMPLE  = ", "a FITS file", _AS_TEXT),
    (rb"\xd0\xcf\x11\xe0", "an old Office file, such as .xls", _AS_TEXT),
    (rb"SQLite format 3", "an SQLite database", _AS_TEXT),
    (rb"%PDF-", "a PDF document", "export the data from the program that drew it"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "export the data from the program that drew it"),
    (rb"AC10\d\d\0", "a DWG drawing", _AS_DXF),
    (rb"ISO-10303-21", "a STEP model", _AS_DXF),
    (rb"\(kicad_pcb", "a KiCad board", _AS_DXF),
    (rb"(?s:.*?)^%FS[LT][AI]X\d\d", "a Gerber file", _AS_DXF),
    (rb"(?s:.*?)<svg[\s>]", "an SVG drawing", _AS_DXF),
    (rb"(?s:.*?)<kml[\s>]", "a KML file", "save it as GeoJSON"),
    (rb"\0\0\x27\x0a", "a shapefile", "save it as GeoJSON"),
    (rb"\$begin 'AnsoftProject'", "an HFSS project", "export a report or a far field from it"),
    (rb"(?s:.*?)^\+\+\+\+\s*\n\s*1\s*\n", "a GRASP grid (.grd)", "export spherical cuts (.cut)"),
    (rb"\s*begin_<parameters>", "a far field of XFdtd (.uan)", "save it as a table of θ, φ and the gain"),
    (rb"(?i:##\s*File Type:\s*(?:Electric|Magnetic) near)", "a near field of Feko", _AS_FAR_FIELD),
    (rb"\s*// CST (?:Nearfield|Field Source)", "a near field of CST", _AS_FAR_FIELD),
)
_TOUCHSTONE = rb"(?:\s*!.*\n)*\s*(?i:\[Version\]|#\s*[KMG]?HZ\s+[SYZ]\s)"
_FAR_FIELD = rb"// CST Farfield|(?i:##\s*File Type:\s*Far ?Field)|\s*Theta\s*\[deg\.\]\s+Phi"
_ELSEWHERE = {
    "a far field": (
        (rb"PK\x03\x04", "a workbook or a ZIP archive", _AS_TEXT),
        (rb"MATLAB \d|\x93NUMPY", "a MAT or NumPy file", _AS_TEXT),
        (_TOUCHSTONE, "a Touchstone file", "give it to --coupling"),
        (rb"(?:C[ME]\b.*\n)+\s*G[WHA] ", "a NEC deck", "run it, and give the output"),
    ),
    "a Touchstone file": (
        (_FAR_FIELD, "a far field", "give it to --element"),
        (rb"CITIFILE", "a CITIfile", "export it as Touchstone"),
    ),
    "a set or a layout": (
        (_TOUCHSTONE, "a Touchstone file", "give it to --coupling"),
        (_FAR_FIELD, "a far field", "give it to --element"),
    ),
}


def refuse(content: bytes | str, wanted: str) -> None:
    head = content[:2000] if isinstance(content, bytes) else content[:2000].encode(errors="replace")
    for pattern, name, mend in (*_ANYWHERE, *_ELSEWHERE.get(wanted, ())):
        if re.match(pattern, head.removeprefix(b"\xef\xbb\xbf"), re.MULTILINE):
            raise InputError(f"it is {name}, which is not read as {wanted}; {mend}")

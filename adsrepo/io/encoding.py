"""From bytes to text with plain line ends."""

import codecs

from adsrepo.errors import InputError

_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _decode(content: bytes) -> str:
    head = content[:400]
    encodings = [name for mark, name in _BOMS if head.startswith(mark)][:1]
    if not encodings and head.count(0) > len(head) // 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError("it is not text in UTF-8, UTF-16 or cp1252, nor an .xlsx, .mat or .npy file")


def text_of(content: bytes | str) -> str:
    text = (_decode(content) if isinstance(content, bytes) else content).lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        raise InputError("it holds zero bytes, so it is not text; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

"""Turn the bytes of a file into text with plain line ends."""

import codecs

from adsrepo.errors import InputError

# The marks of UTF-32 come first, because one of them begins with a mark of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOS_END_OF_FILE = "\x1a"


def _guess_encodings(content: bytes) -> list[str]:
    """Return the encodings to try, in order."""
    head = content[:400]
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return [encoding]
    if head.count(0) > len(head) // 4:  # in UTF-16, every other byte of a Latin text is zero
        is_little_endian = head[1::2].count(0) > head[::2].count(0)
        return ["utf-16-le" if is_little_endian else "utf-16-be"]
    return ["utf-8", "cp1252"]


def _decode(content: bytes) -> str:
    for encoding in _guess_encodings(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError("it is not text in UTF-8, UTF-16 or cp1252, nor an .xlsx, .mat or .npy file")


def text_of(content: bytes | str) -> str:
    """Return the content as text, with no byte order mark and with a line feed for each line end."""
    text = _decode(content) if isinstance(content, bytes) else content
    text = text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    if "\0" in text:
        raise InputError("it holds zero bytes, so it is not text; save it as UTF-8")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text

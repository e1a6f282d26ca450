"""The bytes of a file or of standard input, unpacked and recoded as UTF-8."""

import codecs
import io
import os
from collections.abc import Iterator
from itertools import chain
from typing import Any

from hamsat_cli.errors import InputError
from hamsat_cli.text import printable

Chunks = Iterator[bytes]
Path = str | os.PathLike[str]

STANDARD_INPUT = "-"
CHUNK_SIZE = 1 << 18
_DEEPEST_NESTING = 4
_PACKINGS = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz", b"]\0\0": "lzma"}
_UNSUPPORTED = {
    b"PK\x03\x04": "zip",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"7z\xbc\xaf": "7z",
    b"\x04\x22\x4d\x18": "lz4",
    b"\x1f\x9d": "compress (.Z)",
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Without a mark, wide text shows in where the zero bytes of its first characters fall.
_ZERO_PATTERNS = {
    "0101": "utf-16-be",
    "1010": "utf-16-le",
    "0001": "utf-32-be",
    "1000": "utf-32-le",
}


def display_name(path: Path) -> str:
    return "<stdin>" if path == STANDARD_INPUT else printable(os.fsdecode(path))


def read_text(path: Path) -> Chunks:
    """The file's text in chunks. Compression and encoding are recognised by content."""
    name = display_name(path)
    head, chunks = _peek(_read_raw(path, name))
    for _ in range(_DEEPEST_NESTING):
        if packing := _by_prefix(head, _PACKINGS):
            head, chunks = _peek(_unpack(chunks, packing, name))
    if archive := _by_prefix(head, _UNSUPPORTED) or (head[257:262] == b"ustar" and "tar"):
        raise InputError(name, None, f"this is a {archive} archive; unpack it first")
    zeros = "".join("1" if byte else "0" for byte in head[:4])
    if encoding := _by_prefix(head, _BYTE_ORDER_MARKS) or _ZERO_PATTERNS.get(zeros):
        return (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))
    return chunks


def decode(text: bytes | bytearray) -> str:
    """UTF-8, or else Latin-1, which old comments use and which never fails."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


def _by_prefix(head: bytes, table: dict[bytes, str]) -> str | None:
    return next((value for prefix, value in table.items() if head.startswith(prefix)), None)


def _peek(chunks: Chunks) -> tuple[bytes, Chunks]:
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= 8:
            break
    return head, chain([head], chunks)


def _read_raw(path: Path, name: str) -> Chunks:
    from_stdin = path == STANDARD_INPUT
    try:
        with open(0 if from_stdin else path, "rb", buffering=0, closefd=not from_stdin) as file:
            while (chunk := file.read(CHUNK_SIZE)) != b"":
                if chunk is None:  # Our caller left the pipe in non-blocking mode.
                    import select

                    select.select([file], [], [])
                else:
                    yield chunk
    except OSError as error:
        raise InputError(name, None, error.strerror or str(error)) from None


class _ChunkFile(io.RawIOBase):
    """Chunks as the file object that the decompressors want."""

    def __init__(self, chunks: Chunks) -> None:
        self._chunks = filter(None, chunks)
        self._current = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if count := self._current.readinto(buffer):
            return count
        self._current = io.BytesIO(next(self._chunks, b""))
        return self._current.readinto(buffer)


def _unpack(chunks: Chunks, packing: str, name: str) -> Chunks:
    import bz2
    import gzip
    import lzma
    import zlib

    module: Any = {"gzip": gzip, "bzip2": bz2}.get(packing, lzma)
    try:
        with module.open(io.BufferedReader(_ChunkFile(chunks))) as file:
            while chunk := file.read(CHUNK_SIZE):
                yield chunk
    except EOFError:
        raise InputError(name, None, f"the {packing} data is cut off") from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(name, None, f"the {packing} data is damaged ({error})") from None

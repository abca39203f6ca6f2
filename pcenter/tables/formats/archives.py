"""Unpacking gzip, bzip2, xz and zip files in memory, within limits."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pcenter.base import limits
from pcenter.base.errors import InputError
from pcenter.base.files import read_bounded, require_unpacked_size

MEMBERS = 10_000
_PACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ\0": lzma}
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
    struct.error,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)


def _require_sane(unpacked: int, packed: int, name: str) -> None:
    require_unpacked_size(unpacked, name)
    if unpacked > limits.grown(packed):
        raise InputError(
            f"{name} is over {limits.GROWTH} times larger once unpacked, which is the limit. "
            "If it really is a table, unpack it or save it as CSV."
        )


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{name} cannot be unpacked: it is damaged, cut short or locked with a password. "
            "Download or save it again."
        ) from error


def gunzip(data: bytes, name: str) -> bytes:
    """The content of a gzip, bzip2 or xz file; any other data as it is."""
    packer = next((module for mark, module in _PACKERS.items() if re.match(mark, data)), None)
    if packer is None:
        return data
    packed, unpacked = io.BytesIO(data), io.BytesIO()
    with _unpacking(name), packer.open(packed) as stream:
        while unpacked.write(stream.read(2**22)):
            _require_sane(unpacked.tell(), packed.tell(), name)
    return unpacked.getvalue()


class Archive:
    """A zip file. Its members' names are labels, and never become paths."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        remedy = "Pack only the table that you need."
        limits.require(data.count(b"PK\x01\x02"), MEMBERS, f"files in {name}", remedy)
        with _unpacking(name):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        _require_sane(sum(member.file_size for member in members), len(data), name)
        self.names = [member.filename for member in members if not member.filename.endswith("/")]

    def read(self, member: str) -> bytes:
        info = self._zip.getinfo(member)
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # The other methods unpack a whole block at once, whatever size the file declares.
            raise InputError(
                f"{self.name} is packed by an unusual method. Unpack it and use the file inside."
            )
        with _unpacking(self.name), self._zip.open(info) as stream:
            return read_bounded(stream, self.name)

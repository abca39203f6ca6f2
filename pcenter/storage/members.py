"""The files inside a project's zip: arrays, lists, tables and uploads, each named by its content."""

import gzip
import hashlib
import json
import zipfile
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pcenter.base import limits
from pcenter.base.files import parse_json, require_unpacked_size
from pcenter.storage.layout import ARRAY_TYPES

if TYPE_CHECKING:
    import pandas as pd


class Packer:
    """Each method adds a member and returns its name."""

    def __init__(self) -> None:
        self.members: dict[str, bytes] = {}

    def raw(self, data: bytes, ending: str = "bin") -> str:
        name = f"data/{hashlib.sha256(data).hexdigest()[:32]}.{ending}"
        self.members[name] = data
        return name

    def array(self, values: NDArray[Any]) -> str:
        if values.dtype == object:
            return self.json(values.tolist())
        whole = "i32" if values.dtype == np.int32 else "i64"
        ending = {"f": "f64", "b": "bool"}.get(values.dtype.kind, whole)
        return self._compressed(values.astype(ARRAY_TYPES[ending]).tobytes(), ending)

    def json(self, value: object) -> str:
        return self._compressed(json.dumps(value, separators=(",", ":")).encode(), "json")

    def table(self, table: "pd.DataFrame") -> str:
        return self.json({str(name): [str(cell) for cell in cells.tolist()] for name, cells in table.items()})

    def _compressed(self, data: bytes, ending: str) -> str:
        return self.raw(gzip.compress(data, compresslevel=3, mtime=0), f"{ending}.gz")


class Unpacker:
    """Reads members within one allowance for the whole file. Damage raises `ValueError` and its kin."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._size = 0
        self._arrays: dict[str, NDArray[Any]] = {}

    def raw(self, member: str) -> bytes:
        entry = self._archive.getinfo(member)
        # zipfile unpacks the other methods in one go, past any limit.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("its zip compression is not one that pcenter writes")
        # Measured before it is kept, so that refusing a member takes no memory.
        for chunk in self._chunks(entry):
            self._size += len(chunk)
            require_unpacked_size(self._size, self._name)
        return b"".join(self._chunks(entry))

    def _chunks(self, entry: zipfile.ZipInfo) -> Iterator[bytes]:
        require_unpacked_size(entry.file_size, self._name)
        with self._archive.open(entry) as stored:
            stream = gzip.GzipFile(fileobj=stored) if entry.filename.endswith(".gz") else stored
            while chunk := stream.read(2**22):
                yield chunk

    def array(self, member: str) -> NDArray[Any]:
        if member not in self._arrays:
            ending = member.split(".")[-2]
            if ending == "json":
                values = np.array(self.texts(member), dtype=object)
            else:
                values = np.frombuffer(self.raw(member), dtype=ARRAY_TYPES[ending])
                values = values != 0 if ending == "bool" else values.copy()
            self._arrays[member] = values
        return self._arrays[member]

    def json(self, member: str) -> Any:
        return parse_json(self.raw(member).decode(), self._name)

    def texts(self, member: str) -> list[str]:
        return _texts(self.json(member))

    def columns(self, member: str) -> dict[str, list[str]]:
        columns = {name: _texts(cells) for name, cells in self.json(member).items()}
        sizes = set(map(len, columns.values()))
        if len(sizes) > 1:
            raise ValueError("a table's columns differ in length")
        limits.require(
            max(sizes, default=0), limits.ROWS, f"rows in {self._name}", "Save the project again with fewer."
        )
        return columns


def frame(columns: dict[str, list[str]], rows: int | None = None) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns, index=None if rows is None else range(rows), dtype=str)


def _texts(values: Any) -> list[str]:
    if not isinstance(values, list) or not set(map(type, values)) <= {str}:
        raise ValueError("a list of text holds something else")
    return values

"""The archive of an .xlsx workbook: its limits, and what openpyxl does not read from it."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

from standfast._files.text import MAX_BYTES

_STRICT_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
"""Those of Strict Open XML, with the usual ones. For a table of values, the two formats differ in nothing else."""


@contextmanager
def damage_named() -> Iterator[None]:
    """The libraries pass on whatever their parsers raise."""
    try:
        yield
    except Exception as error:
        raise ValueError(
            f"the workbook is damaged ({error!r:.80}); open it and save the sheet as CSV or .xlsx"
        ) from None


class Archive:
    """`content` is in the usual format, also if the workbook was saved as Strict Open XML."""

    def __init__(self, content: bytes) -> None:
        import zipfile

        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
            members = self._zip.infolist()
        except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
            members = []
        parts = [member.filename for member in members if re.fullmatch(r"xl/.*\.xml", member.filename)]
        if not parts:
            raise ValueError("this is an archive, but no whole .xlsx workbook; save the sheet as CSV or .xlsx")
        # No member unpacks to more than it declares, since zipfile stops reading there.
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise ValueError(
                f"unpacked, the workbook is over the limit of {MAX_BYTES // 10**6} MB; save the sheet as CSV"
            )
        with damage_named():
            self._book = b"".join(self._zip.read(name) for name in parts if re.fullmatch(r"xl/workbook\w*\.xml", name))
            self.content = self._as_usual() if any(name in self._book for name in _STRICT_NAMESPACES) else content

    def awaits_calculation(self) -> bool:
        """Whether its writer left the formulas to the first spreadsheet that opens it. openpyxl says so of any."""
        return re.search(rb"""\bfullCalcOnLoad\s*=\s*["'](1|true)["']""", self._book) is not None

    def merged_ranges(self, part: str) -> list[str]:
        """Such as B2:B4. openpyxl has them only if it holds every cell as an object."""
        with damage_named():
            found = re.findall(rb"""[<:]mergeCell\s[^<>]*?\bref\s*=\s*["']([$\w:]+)["']""", self._zip.read(part))
        return [reference.decode() for reference in found]

    def _as_usual(self) -> bytes:
        import zipfile

        with zipfile.ZipFile(content := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(self._zip.namelist()):
                part = self._zip.read(name)
                for strict, usual in _STRICT_NAMESPACES.items():
                    part = part.replace(strict, usual)
                copy.writestr(name, part)
        return content.getvalue()

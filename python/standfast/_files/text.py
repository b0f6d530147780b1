"""Reading text as editors and spreadsheets save it, and writing files whole or not at all."""

import codecs
import os
from collections.abc import Iterator
from typing import TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 50_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "cp932", "gbk", "cp949", "big5")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_bytes(path: FilePath) -> bytes:
    with open(os.fspath(path), "rb") as file:
        content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise ValueError(f"the file is over the limit of {MAX_BYTES // 10**6} MB")
    return content


def readings(content: bytes, encoding: str | None = None) -> Iterator[str]:
    """The texts that `content` may be, likeliest first: just one, unless it is in some legacy code page.

    Lines end in a line feed.
    """
    if content.startswith(_WORKBOOKS):
        raise ValueError("this is an old or a locked workbook, or an archive; save the sheet as CSV or .xlsx")
    encoding = encoding or unicode_encoding(content)
    for candidate in (encoding,) if encoding else (*_CODE_PAGES, "latin-1"):
        try:
            text = content.decode(candidate)
        except LookupError:
            raise ValueError(f"encoding must be a name such as 'cp1252', got {candidate!r:.80}") from None
        except UnicodeError:
            if encoding:
                raise ValueError(f"the file is not valid {encoding}; save it again as UTF-8") from None
            continue
        if "\0" in text:
            raise ValueError("this is not a text file; save it again as UTF-8 text")
        # Old DOS programs end a file with Ctrl-Z, and joined files have byte-order marks inside.
        yield (
            text.rstrip("\x1a").replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        )


def unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > min(len(content), 2000) / 8:  # ASCII in UTF-16 has every other byte zero
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeError:
        return "utf-8" if content.startswith(codecs.BOM_UTF8) else None
    return "utf-8"


def write_whole(path: FilePath, content: bytes) -> None:
    """Replaces the file in one step, so that a failure leaves the old one as it was."""
    import shutil

    # A pipe or a device must not be replaced, and a read-only file is to refuse as usual.
    if os.path.exists(path) and not (os.path.isfile(path) and os.access(path, os.W_OK)):
        with open(path, "wb") as file:
            file.write(content)
        return
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".standfast-{os.urandom(6).hex()}")
    try:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if os.path.exists(draft):
            os.unlink(draft)

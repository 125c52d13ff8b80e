"""Writing files so that a failure never leaves half of one, or harms the one before."""

import io
import itertools
import os
import re
import shutil
import warnings
from collections.abc import Iterable
from pathlib import Path

from netmodel.errors import LayoutError, LayoutWarning, listed

FilePath = str | os.PathLike[str]


def check_outputs(
    outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None] = ()
) -> None:
    """Refuse outputs that could only fail or destroy an input. Call it before long work."""
    sources = [source for source in inputs if source and os.path.exists(source)]  # noqa: PTH110
    taken: set[Path] = set()
    for path in filter(None, outputs):
        if "\0" in os.fspath(path):
            raise LayoutError(f"{path!r}: cannot write: no file can have this name")
        try:
            target = Path(os.path.realpath(path))
            if not target.parent.is_dir():
                raise LayoutError(f"{path}: cannot write: the folder does not exist")
            if target.exists() and not target.is_file():
                raise LayoutError(f"{path}: cannot write: it is not an ordinary file")
            same = next(filter(target.samefile, sources), None) if target.exists() else None
            # Replacing a file needs leave only from its folder, so its own mark is looked at.
            is_read_only = target.exists() and not (
                target.stat().st_mode & 0o222 and os.access(target, os.W_OK)
            )
        except OSError as error:
            raise LayoutError(f"{path}: cannot write: {error.strerror}") from None
        if same:
            raise LayoutError(f"{path}: this would overwrite the input {same}: choose another name")
        if is_read_only:
            raise LayoutError(f"{path}: cannot write: the file is read-only")
        if not os.access(target.parent, os.W_OK | os.X_OK):
            raise LayoutError(f"{path}: cannot write: the folder is read-only")
        if target in taken:
            raise LayoutError(f"{path}: two outputs cannot share one file")
        taken.add(target)


def write_atomically(path: FilePath, content: bytes, *, keep_old: bool = False) -> None:
    """Replace `path` with `content` in one step.

    With `keep_old`, or where a workbook would lose sheets, the old file stays beside it under
    another name, which a `LayoutWarning` gives.
    """
    check_outputs([path])
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".netmodel-{os.urandom(6).hex()}.tmp")
    backup, lost = None, []
    try:
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
                lost = _sheets_lost(target, content)
                backup = _backed_up(target) if keep_old or lost else None
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        hint = ". Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise LayoutError(f"{path}: cannot write: {error.strerror}{hint}") from None
    if backup:
        what = f"the sheets {listed(lost)}" if lost else "all that netmodel does not save"
        warning = f"{path} was replaced. The old file, with {what}, is kept as {backup.name}"
        warnings.warn(warning, LayoutWarning, stacklevel=3)


def _backed_up(target: Path) -> Path:
    """A copy under a name that is free, such as `mine.backup.xlsx`, or an equal earlier copy."""
    content = target.read_bytes()
    for number in itertools.count(1):
        ending = f".backup{f'-{number}' if number > 1 else ''}{target.suffix}"
        backup = target.with_name(target.stem[:100] + ending)
        if not os.path.lexists(backup):
            write_atomically(backup, content)
            shutil.copymode(target, backup)
        if backup.is_file() and backup.read_bytes() == content:
            break
    return backup


def _sheets_lost(target: Path, content: bytes) -> list[str]:
    if not content.startswith(b"PK"):
        return []
    kept = _sheet_names(io.BytesIO(content))
    return [name for name in _sheet_names(target) if name not in kept]


def _sheet_names(workbook: Path | io.BytesIO) -> list[str]:
    import html
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(workbook) as archive, archive.open("xl/workbook.xml") as part:
            text = part.read(1 << 20).decode(errors="replace")
    except (EOFError, KeyError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        return []
    return [*map(html.unescape, re.findall(r'<(?:\w+:)?sheet\s[^<>]*?\bname="([^"<]*)"', text))]

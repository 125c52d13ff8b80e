"""Writing files so that a failure never leaves half of one, or harms the one before."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from netmodel.errors import LayoutError

FilePath = str | os.PathLike[str]


def check_outputs(
    outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None] = ()
) -> None:
    """Refuse outputs that could only fail or destroy an input. Call it before long work."""
    sources = [source for source in inputs if source and os.path.exists(source)]  # noqa: PTH110
    taken: set[Path] = set()
    for path in filter(None, outputs):
        target = Path(os.path.realpath(path))
        try:
            if not target.parent.is_dir():
                raise LayoutError(f"{path}: cannot write: the folder does not exist")
            if target.exists() and not target.is_file():
                raise LayoutError(f"{path}: cannot write: it is not an ordinary file")
            same = next(filter(target.samefile, sources), None) if target.exists() else None
        except OSError as error:
            raise LayoutError(f"{path}: cannot write: {error.strerror}") from None
        if same:
            raise LayoutError(f"{path}: this would overwrite the input {same}: choose another name")
        if target in taken:
            raise LayoutError(f"{path}: two outputs cannot share one file")
        taken.add(target)


def write_atomically(path: FilePath, content: bytes) -> None:
    """Replace `path` with `content` in one step."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".netmodel-{os.urandom(6).hex()}.tmp")
    check_outputs([path])
    try:
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        hint = ". Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise LayoutError(f"{path}: cannot write: {error.strerror}{hint}") from None

"""Writing files so that a failure never leaves half of one, or harms the one before."""

import os
import shutil
from pathlib import Path

from netmodel.errors import LayoutError

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, content: bytes) -> None:
    """Replace `path` with `content` in one step."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".netmodel-{os.urandom(6).hex()}.tmp")
    if not target.parent.is_dir():
        raise LayoutError(f"{path}: cannot write: the folder does not exist")
    if target.exists() and not target.is_file():
        raise LayoutError(f"{path}: cannot write: it is not an ordinary file")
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

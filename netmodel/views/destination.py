"""Checks on where a diagram or a report is to go, made before the work starts."""

from pathlib import Path

from netmodel.errors import LayoutError
from netmodel.output import FilePath


def check_destination(path: FilePath, *inputs: FilePath | None) -> None:
    """Refuse a missing folder, and any name for one of the files that the output is made from."""
    target = Path(path)
    if not target.resolve().parent.is_dir():
        raise LayoutError(f"{path}: cannot write: the folder does not exist")
    for source in filter(None, inputs):
        if target.exists() and Path(source).exists() and target.samefile(source):
            raise LayoutError(
                f"{path}: this would overwrite the input {source}: choose another name"
            )

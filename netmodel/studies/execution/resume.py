"""A record of finished tasks beside a study's output, from which a killed study goes on.

A study is a fixed function of its inputs and its outcomes so far, so it resumes by running again
and taking each task's outcomes from here. The first line identifies the inputs; each of the rest
holds one task, by its number.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from netmodel.engines.protocol import Outcome
from netmodel.errors import LayoutError, Notice
from netmodel.support.atomic_write import FilePath, write_atomically

_SYNC_SECONDS = 2


def journal_path(output: FilePath) -> Path:
    return Path(f"{os.fspath(output)}.unfinished")


@contextmanager
def writing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LayoutError(f"{path}: cannot write: {error.strerror}") from None


class Journal:
    def __init__(self, output: FilePath, fingerprint: str) -> None:
        self._path = journal_path(output)
        heading = f"netmodel study {fingerprint}\n".encode()
        if not self._path.is_file():
            write_atomically(self._path, heading)
        with writing(self._path):
            self._stream = self._path.open("r+b")
        if self._stream.readline(len(heading)) != heading:
            self._stream.close()
            raise LayoutError(
                f"{output}: an unfinished study is saved here, but its inputs were different. Run "
                f"it as it was to finish it, choose another output, or delete {self._path}"
            )
        self._starts: dict[int, int] = {}
        self._is_empty = True
        self._synced = time.monotonic()
        self._find_tasks()

    def _find_tasks(self) -> None:
        end = self._stream.tell()
        for line in self._stream:
            try:
                number, _ = json.loads(line)
            except (ValueError, TypeError):
                break
            if not line.endswith(b"\n"):
                break
            self._starts[number], self._is_empty = end, False
            end += len(line)
        # A kill can leave half a line.
        self._stream.truncate(end)

    def recall(self, number: int) -> list[Outcome] | None:
        if number not in self._starts:
            return None
        self._stream.seek(self._starts.pop(number))
        _, rows = json.loads(self._stream.readline())
        return [
            Outcome._make((*head, tuple(runs), error, tuple(Notice(*w) for w in warnings)))
            for *head, runs, error, warnings in rows
        ]

    def record(self, number: int, outcomes: list[Outcome]) -> None:
        rows = [
            (*outcome[:-1], [(w, w.code, w.elements, w.attribute) for w in outcome.warnings])
            for outcome in outcomes
        ]
        with writing(self._path):
            self._stream.seek(0, os.SEEK_END)
            self._stream.write(f"{json.dumps([number, rows])}\n".encode())
            self._stream.flush()
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._stream.fileno())
                self._synced = time.monotonic()
        self._is_empty &= all(outcome.error for outcome in outcomes)

    def close(self, is_finished: bool) -> None:
        """The file stays only if it holds work that is still needed."""
        with writing(self._path):
            self._stream.close()
            if is_finished or self._is_empty:
                self._path.unlink(missing_ok=True)

import pytest


@pytest.fixture
def table(tmp_path):
    """Save lines of text as a CSV file."""

    def save(*lines, name="log.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_text("\n".join(lines) + "\n", encoding=encoding)
        return path

    return save

import pytest

from netmodel.formats import load


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes under a name, and give the path."""

    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def opened(saved):
    """The layout in a file with this name and content."""
    return lambda name, content, **options: load(saved(name, content), **options)

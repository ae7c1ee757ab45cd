import logging

import pytest

import epiminer


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file whose name says nothing of its format."""

    def write(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    """The sequences in some content, as a dictionary from id to list."""

    def sequences(content, **options):
        data = save(content) if isinstance(content, str | bytes) else content
        database = epiminer.read(data, **options)
        return dict(zip(database.ids, map(list, database), strict=True))

    return sequences


@pytest.fixture
def refusal(read):
    """The message with which some content is refused."""

    def message(content, **options):
        with pytest.raises((epiminer.InputError, epiminer.UsageError)) as caught:
            read(content, **options)
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return message


@pytest.fixture
def warned(caplog):
    """The warnings since the last call, as one text."""

    def text():
        lines = [it.getMessage() for it in caplog.records if it.levelno >= logging.WARNING]
        caplog.clear()
        return "\n".join(lines)

    return text


@pytest.fixture(params=[16, 200, 1 << 18])
def block_size(request, monkeypatch):
    """Put the borders between blocks of text everywhere."""
    monkeypatch.setattr("epiminer.core.files.source._BLOCK", request.param)

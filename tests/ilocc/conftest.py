import pytest

from ilocc.cli import main


@pytest.fixture
def saved(tmp_path):
    """Puts a text or bytes in a file, and gives its path."""

    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def failure(capsys):
    """The message of a command that must fail: a line, and perhaps the source and a caret."""

    def fail(*arguments, status=1):
        assert main(list(map(str, arguments))) == status
        message = capsys.readouterr().err
        assert 1 <= message.count("\n") <= 3
        assert len(message) < 600
        return message

    return fail

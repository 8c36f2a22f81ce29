import pytest


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file. In text, a slash between spaces stands for a line end."""

    def save(content, name="data.csv"):
        if isinstance(content, str):
            content = (content.replace(" / ", "\n") + "\n").encode()
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save

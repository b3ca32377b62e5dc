"""The commands in docs/labs.md, as they stand there. A comment says where one is meant to fail."""

import re
import shlex

import numpy as np
import pytest
from PIL import Image

from robolab_ros.formats.shipped import share_folder

ROOT = share_folder()
PAGE = ROOT / "docs" / "labs.md"
LABS = re.findall(r"^## (\d)\. .*?\n(.*?)(?=^## )", PAGE.read_text(), re.M | re.S) if PAGE.is_file() else []
STATUSES = {"": [0], "fails": [1], "may fail": [0, 1]}


@pytest.mark.parametrize(("number", "text"), LABS, ids=[number for number, _ in LABS])
def test_a_labs_commands_end_as_it_says(number, text, robolab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("examples", "worlds"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    commands = re.findall(r"^robolab (.*?)(?: +# (.*))?$", text, re.M)
    assert len(commands) >= 2
    for command, comment in commands:
        status, printed, errors = robolab(*shlex.split(command))
        print(command, printed, errors)
        assert status in STATUSES[comment]
    for picture in re.findall(r"`(\w+\.png)`", text):
        with Image.open(tmp_path / picture) as image:
            assert len(np.unique(image.convert("L"))) > 2

"""The examples in the README and the docs, and running them."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parent.parent


def examples(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert found
    return found


def ran(commands, cli, monkeypatch):
    """What each command printed. Each must succeed."""
    printed = []
    for line in commands.splitlines():
        if line.startswith("export "):
            monkeypatch.setenv(*line.removeprefix("export ").split("="))
        else:
            printed.append(cli(*shlex.split(line, comments=True)[1:]))
            assert printed[-1].status == 0, line
    return printed

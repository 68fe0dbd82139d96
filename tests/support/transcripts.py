"""Runs the `console` blocks of a Markdown page, with the files that the page says to save."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(
    r"(?:[Ss]ave this as\s+`(?P<name>[^`]+)`[^`]*?)?^```(?P<kind>\w+)\n(?P<text>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)


def replay(page, folder):
    """Each transcript of the page, and what its commands print now."""
    shim = folder / "bin" / "ilocc"
    shim.parent.mkdir()
    shim.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m ilocc "$@"\n')
    shim.chmod(0o755)
    path = os.pathsep.join([str(shim.parent), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT), "COLUMNS": "100"}
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["name"]:
            (folder / block["name"]).write_text(block["text"], "utf-8")
        elif block["kind"] == "console":
            commands = re.findall(r"^\$ (.*)", block["text"], re.MULTILINE)
            yield block["text"], "".join(_run(command, folder, environment) for command in commands)


def _run(command, folder, environment):
    done = subprocess.run(
        ["sh", "-c", f"exec 2>&1; {command}"],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=False,
    )
    return f"$ {command}\n" + re.sub(r" +$", "", done.stdout, flags=re.MULTILINE)

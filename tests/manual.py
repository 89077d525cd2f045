"""Runs a tutorial as its reader would. A `text` block after a command or some Python is what that prints."""

import contextlib
import io
import os
import re
import subprocess
from pathlib import Path

from tests.warm import gateplan_command

DOCS = Path(__file__).parents[1] / "docs"
TUTORIALS = sorted((DOCS / "tutorials").glob("*.md"))
BLOCK = re.compile(r"^(<!-- .*\n)?```(\w*)(?: title=(\S+))?\n((?s:.*?))^```", re.MULTILINE)


def execute(command, folder):
    path = f"{Path(gateplan_command()).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, cwd=folder, env={**os.environ, "PATH": path}, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, f"{command[-1]}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def outputs(text, folder):
    """Each `text` block, with what is really printed there."""
    printed, names = "", {}
    for block in BLOCK.finditer(text):
        _, language, title, content = block.groups()
        if title:
            (folder / title).write_text(content, encoding="utf-8")
        elif language == "sh":
            printed = execute(["bash", "-ec", content], folder)
        elif language == "python":
            with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as stream:
                exec(content, names)
            printed = stream.getvalue()
        elif language == "text":
            yield block, printed.replace("\r", "").replace("\ufeff", "")


def notebook(text):
    """A tutorial in Python as the content of a Jupyter notebook."""
    text, cells, end = re.sub(r" You can also run it as a\s\[notebook\]\(.*?\)\.", "", text), [], 0
    for block in [*BLOCK.finditer(text), None]:
        if prose := text[end : block and block.start()].strip():
            cells.append({"cell_type": "markdown", "source": prose})
        if block and block[2] == "python":
            count = 1 + sum(cell["cell_type"] == "code" for cell in cells)
            cells.append({"cell_type": "code", "execution_count": count, "source": block[4].strip(), "outputs": []})
        elif block:
            cells[-1]["outputs"].append({"output_type": "stream", "name": "stdout", "text": block[4]})
        end = block and block.end()
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [cell | {"metadata": {}} for cell in cells]
    return {"nbformat": 4, "nbformat_minor": 4, "metadata": {"kernelspec": kernel}, "cells": cells}

"""The tutorial, followed from top to bottom."""

import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

from tests.pipeline.jobs import invoke
from tests.test_manual import BLOCK, page


def test_the_tutorial_runs_and_prints_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    printed = ""
    for language, title, text in BLOCK.findall(page("tutorial")):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "text":
            # The nodes 150 and 6868 tie for the worst.
            assert " ".join(text.split()) in printed.replace(" 150 ", " 6868 ")
        else:
            printed = " ".join(_follow(text, monkeypatch, capsys).split())
    made = ["welds.png", "life.png", "worst_case.png", "worst_case/report.html"]
    assert all(Path(name).stat().st_size > 10_000 for name in made)


def _follow(commands, monkeypatch, capsys):
    printed = ""
    for program, *arguments in map(shlex.split, commands.splitlines()):
        if program == "cd":
            monkeypatch.chdir(*arguments)
        elif program == "python":
            runpy.run_path(*arguments)
            printed += capsys.readouterr().out
        elif program == "fepost":
            done = invoke(*arguments)
            assert done.exit_code == 0, done.output
            printed += done.stdout
        elif shutil.which(program):  # the sample comes solved
            Path("model.frd").unlink()
            subprocess.run([program, *arguments], check=True, capture_output=True)
    return printed

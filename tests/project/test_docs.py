import doctest
import re
import shlex

import plain
import pytest
import typer

import adsrepo
from adsrepo.cli import app
from adsrepo.io.writers.registry import FORMATS

PAGES = [plain.ROOT / "README.md", *sorted((plain.ROOT / "docs").glob("*.md"))]
NEGATIVE_ANSWERS = {
    "verify '{0,1,2,4,5,10} mod 15'": "Not exact",
    "exists 22 7": "no:",
    "search 28 --k 12 --method exhaustive": "there is no exact set",
}
"""The examples that are meant to exit with 1, and what they must then say. All others exit with 0."""


def test_each_command_is_a_public_function():
    for name in app.COMMANDS:
        assert callable(getattr(adsrepo, name + "_" * (name == "import")))
    assert all(getattr(adsrepo, name) for name in adsrepo.__all__)


def test_everything_public_is_documented():
    reference = (plain.ROOT / "docs" / "reference.md").read_text()
    for name, command in typer.main.get_command(app.application()).commands.items():
        flags = [flag for p in command.params for flag in p.opts if flag.startswith("--") and not p.hidden]
        assert [
            word for word in (name, *flags) if f"`{word}" not in reference and f" {word}" not in reference
        ] == []
    assert [name for name in adsrepo.__all__ if f"`{name}" not in reference] == []
    mathematics, formats = (
        (plain.ROOT / "docs" / f"{page}.md").read_text() for page in ("mathematics", "formats")
    )
    assert [
        one.name
        for one in adsrepo.families()
        if f"`{one.name}" not in mathematics or one.citation not in mathematics
    ] == []
    assert [name for name in FORMATS if f"`{name}`" not in formats] == []


def shortened(command):
    """Whether a `--psl` is reached decides the exit code, so there the work is counted and not timed."""
    command = re.sub(r"--trials \d+", "--trials 2", command.replace("patch --best", "patch --best --time 1"))
    return re.sub(r"--time \d+", "--generations 1" if "--psl" in command else "--time 0.1", command)


def test_each_negative_answer_is_an_example():
    lines = {line for page in PAGES for line in page.read_text().splitlines()}
    assert [command for command in NEGATIVE_ANSWERS if f"$ adsrepo {command}" not in lines] == []


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search(r"\$ adsrepo|>>>", page.read_text())],
    ids=lambda page: page.name,
)
def test_the_examples_in_the_docs_run(cli, page):
    """A console block's lines must appear in the command's output, in order; `...` stands for the rest."""
    text = page.read_text()
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        for command, shown in re.findall(r"(?m)^\$ adsrepo (.*)\n((?:[^$].*\n|\n)*)", block):
            run = cli(*shlex.split(shortened(command)))
            assert run.code == int(command in NEGATIVE_ANSWERS), (command, run.err)
            assert NEGATIVE_ANSWERS.get(command, "") in run.out, command
            lines = iter(run.out.splitlines())
            assert [
                line for line in shown.splitlines() if line not in ("...", "") and line not in lines
            ] == [], command
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


def test_the_examples_in_the_docstrings_run():
    functions = [getattr(adsrepo, name) for name in adsrepo.__all__]
    runner, finder = doctest.DocTestRunner(), doctest.DocTestFinder(recurse=False)
    results = [runner.run(test) for function in functions for test in finder.find(function)]
    assert (sum(result.failed for result in results), sum(result.attempted for result in results) > 3) == (
        0,
        True,
    )


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)

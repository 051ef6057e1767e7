"""Write the reference pages on the commands and on Python, from the help and the docstrings.

Run `python docs/generate.py` after changing either. Each page begins with an introduction that is written by
hand. This script keeps the introduction, and replaces everything below the line `MARKER`.
"""

import ast
import dataclasses
import inspect
import re
import sys
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, get_args

import typer

import adsrepo
from adsrepo.arrays.spec.model import declarations
from adsrepo.cli import app

FOLDER = Path(__file__).parent / "reference"
MARKER = "<!-- docs/generate.py writes everything below this line. Change the code, and not this page. -->"

_LINE_WIDTH = 110
_ARRAY_COMMANDS = {"design", "analyze", "compare"}
_UNLISTED_MEMBERS = {"to_dict", "slug", "site", "trend"}
"""The introduction describes `to_dict` once. The other members serve only the atlas and the pictures."""
_NESTED_RESULTS = {"Candidate", "Diagnosis", "LayoutRecord", "Pick", "SubarrayResult"}
"""These parts of results have members that their JSON lacks. The page on JSON describes all other parts."""


class Entry(NamedTuple):
    """An option, an argument or a member, with the text that explains it."""

    name: str
    meaning: str


# Markdown


def prose(text: str) -> str:
    """Turn plain text into one line of Markdown, in which flags are code and no other sign has a meaning."""
    pieces = re.split(r"(`[^`]+`|(?<![\w-])--[a-z][a-z-]*)", " ".join(text.split()))
    line = ""
    for piece in pieces:
        if piece.startswith("`"):
            line += piece
        elif re.fullmatch(r"--[a-z-]+", piece):
            line += f"`{piece}`"
        else:
            line += re.sub(r"([*$\\]|<(?=\w))", r"\\\1", piece)
    return line


def entry_list(entries: Iterable[Entry]) -> str:
    """Return a list with an item for each entry. With no entries, the result is empty."""
    return "\n".join(f"- `{entry.name}`: {prose(entry.meaning)}" for entry in entries)


def code_block(language: str, code: str) -> str:
    return f"```{language}\n{code}\n```"


def code_list(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def link_to(result_type: type) -> str:
    """Return a link to a type's section. A function of the same name comes first, and has the bare anchor."""
    anchor = result_type.__name__.lower()
    if anchor in adsrepo.__all__:
        anchor += "-1"
    return f"[`{result_type.__name__}`](#{anchor})"


def shared_entries(entries_by_command: Mapping[str, Iterable[Entry]]) -> dict[Entry, list[str]]:
    """Return the entries that several commands have in the same words, with the names of those commands."""
    commands = defaultdict(list)
    for command, entries in entries_by_command.items():
        for entry in entries:
            commands[entry].append(command)
    return {entry: commands[entry] for entry in sorted(commands) if len(commands[entry]) > 1}


# The commands


@cache
def all_commands() -> dict[str, Any]:
    """Return Typer's commands by name, in the order of the help."""
    program: Any = typer.main.get_command(app.application())
    return program.commands


def help_of(command_or_parameter: Any) -> str:
    """Return a help text without the backslashes that protect its brackets from Rich."""
    return (command_or_parameter.help or "").replace(r"\[", "[")


def entry_of(parameter: Any) -> Entry:
    """Describe an argument or an option of a command as its help does."""
    meaning = help_of(parameter)
    if parameter.param_type_name == "argument":
        return Entry(parameter.metavar.strip("[]"), meaning)
    if parameter.show_default and parameter.default is not None:
        meaning += f" The default is {str(parameter.default).removesuffix('.0')}."
    return Entry(f"{', '.join(parameter.opts)} {parameter.metavar or ''}".strip(), meaning)


def parameters_of(command: Any, kind: str) -> list[Any]:
    """Return a command's parameters of one kind, which is "argument" or "option"."""
    return [parameter for parameter in command.params if parameter.param_type_name == kind]


def flag_of(entry: Entry) -> str:
    return entry.name.split()[0].rstrip(",")


def describe_command(name: str, command: Any, shared: Mapping[Entry, list[str]]) -> Iterator[str]:
    """Yield the blocks of one command's section."""
    *description, example = help_of(command).split("\n\n")
    example_lines = example.removeprefix("Example:").strip().splitlines()
    yield f"### `{name}`"
    yield prose(" ".join(description))
    yield code_block("sh", "\n".join(line.strip() for line in example_lines))

    options = options_of(command)
    yield entry_list([*positional_arguments(name), *(entry for entry in options if entry not in shared)])
    others = [entry for entry in options if entry in shared and not is_for_all(shared[entry])]
    groups = []
    if name in _ARRAY_COMMANDS:
        others = [entry for entry in others if not is_for_arrays(shared[entry])]
        groups.append("the [array options](#array-options)")
    if others:
        groups.append(code_list(map(flag_of, others)))
    if groups:
        yield f"It also takes {', and '.join(groups)}."


def positional_arguments(name: str) -> Iterator[Entry]:
    """Yield a command's arguments. One that an earlier command has explained refers to that command."""
    arguments = {
        other: [entry_of(argument) for argument in parameters_of(command, "argument")]
        for other, command in all_commands().items()
    }
    for entry in arguments[name]:
        first_command = next(other for other in arguments if entry in arguments[other])
        yield entry if first_command == name else Entry(entry.name, f"See `{first_command}`.")


def options_of(command: Any) -> list[Entry]:
    return [entry_of(option) for option in parameters_of(command, "option")]


def is_for_all(commands: Sequence[str]) -> bool:
    return len(commands) == len(all_commands())


def is_for_arrays(commands: Sequence[str]) -> bool:
    return set(commands) >= _ARRAY_COMMANDS and not is_for_all(commands)


def describe_array_options(shared: Mapping[Entry, list[str]]) -> Iterator[str]:
    """Yield the options that all the commands for arrays take, under the headings of the help."""
    entries_by_panel = defaultdict(list)
    for option in parameters_of(all_commands()["analyze"], "option"):
        if is_for_arrays(shared.get(entry_of(option), [])):
            entries_by_panel[option.rich_help_panel].append(entry_of(option))
    yield "## Array options"
    yield "`design`, `analyze` and `compare` take all of these."
    for panel, entries in entries_by_panel.items():
        yield f"**{panel}**"
        yield entry_list(entries)


def describe_other_options(shared: Mapping[Entry, list[str]]) -> Iterator[str]:
    """Yield the remaining shared options. A flag with several meanings has its commands beside each."""
    meaning_counts = Counter(map(flag_of, shared))
    entries = []
    for entry, commands in shared.items():
        if is_for_all(commands) or is_for_arrays(commands):
            continue
        if meaning_counts[flag_of(entry)] > 1:
            entries.append(Entry(entry.name, f"{entry.meaning} (For {code_list(commands)}.)"))
        else:
            entries.append(entry)
    yield "## Other shared options"
    yield entry_list(entries)
    yield "Every command takes these:"
    yield entry_list(entry for entry, commands in shared.items() if is_for_all(commands))


def describe_commands() -> Iterator[str]:
    """Yield the blocks of the page on the commands."""
    commands = all_commands()
    shared = shared_entries({name: options_of(command) for name, command in commands.items()})
    yield "## The commands"
    for name, command in commands.items():
        yield from describe_command(name, command, shared)
    yield from describe_array_options(shared)
    yield from describe_other_options(shared)


# Docstrings


class Docstring(NamedTuple):
    """The parts of a docstring in Google's style."""

    paragraphs: list[str]
    sections: dict[str, str]
    """The text under each heading, such as "Args", without its indentation."""

    @classmethod
    def of(cls, documented: object) -> "Docstring":
        text, _, _examples = (inspect.getdoc(documented) or "").partition(">>>")
        description, *headings_and_texts = re.split(
            r"(?m)^(Args|Attributes|Returns|Raises|Examples?):$", text
        )
        headings = headings_and_texts[0::2]
        texts = [textwrap.dedent(section).strip() for section in headings_and_texts[1::2]]
        return cls(description.strip().split("\n\n"), dict(zip(headings, texts, strict=True)))

    def entries(self, heading: str) -> list[Entry]:
        """Return the entries of a section that has the form `name: meaning`."""
        found = re.findall(r"(?m)^(\*{0,2}\w+): (.*(?:\n +.*)*)", self.sections.get(heading, ""))
        return [Entry(name, " ".join(meaning.split())) for name, meaning in found]


# The functions


def public_functions() -> dict[str, Callable[..., Any]]:
    """Return the functions of `adsrepo`, with those of the commands first, and then those of `plots`."""
    position = {command: index for index, command in enumerate(all_commands())}
    names = sorted(adsrepo.__all__, key=lambda name: position.get(name.rstrip("_"), len(position)))
    objects = {name: getattr(adsrepo, name) for name in names}
    objects |= {f"plots.{name}": getattr(adsrepo.plots, name) for name in adsrepo.plots.__all__}
    return {name: value for name, value in objects.items() if inspect.isfunction(value)}


def call_of(name: str, function: Callable[..., Any]) -> str:
    """Return a signature without its types. The many options of an array stay folded into `**options`."""
    parameters = inspect.signature(inspect.unwrap(function)).parameters.values()
    untyped = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    return name + str(inspect.Signature([parameter for parameter in untyped if parameter.name != "self"]))


def arguments_of(name: str, function: Callable[..., Any]) -> list[Entry]:
    """Return a function's arguments, except those that the page on commands describes."""
    command = all_commands().get(name.rstrip("_"))
    described = set()
    if command:
        described = {flag_of(entry).removeprefix("--").replace("-", "_") for entry in options_of(command)}
        described |= {parameter.name for parameter in command.params}
    arguments = Docstring.of(function).entries("Args")
    return [entry for entry in arguments if entry.name.strip("*_") not in described]


def describe_function(name: str, function: Callable[..., Any]) -> Iterator[str]:
    """Yield the blocks of one function's section."""
    yield f"### `{name}`"
    yield code_block("text", textwrap.fill(call_of(name, function), _LINE_WIDTH, subsequent_indent=" " * 4))
    description = prose(Docstring.of(function).paragraphs[0])
    returned = [link_to(result_type) for result_type in types_returned_by(function)]
    if returned:
        description += f" It returns {' or '.join(returned)}."
    yield description
    yield entry_list(arguments_of(name, function))


def describe_pictures(pictures: Mapping[str, Callable[..., Any]]) -> Iterator[str]:
    """Yield an item for each plotting function."""
    yield "## Pictures"
    yield from map(prose, Docstring.of(adsrepo.plots).paragraphs[1:])
    yield entry_list(
        Entry(call_of(name, function), Docstring.of(function).paragraphs[0])
        for name, function in pictures.items()
    )


def describe_python_values() -> Iterator[str]:
    """Yield what the options of an array take only in Python."""
    options = declarations("design").values()
    yield "## Python objects as options"
    yield "These options of `design`, `analyze` and `compare` take more than their flags do."
    yield entry_list(Entry(option.name, option.python_help) for option in options if option.python_help)


# The types of the results


class Member(NamedTuple):
    """A public field, property or method of a result."""

    name: str
    meaning: str
    types: list[type]
    """The result types that it holds or returns."""


def is_result_type(value: object) -> bool:
    if not isinstance(value, type) or not value.__module__.startswith("adsrepo."):
        return False
    return dataclasses.is_dataclass(value) or issubclass(value, tuple)


def types_in(annotation: ast.expr | None, module_name: str) -> list[type]:
    """Return the result types that an annotation in a module names."""
    names = re.findall(r"\w[\w.]*", ast.unparse(annotation)) if annotation else []
    types = []
    for name in names:
        value: Any = sys.modules[module_name]
        for part in name.split("."):
            value = getattr(value, part, None)
        if is_result_type(value):
            types.append(value)
    return types


def definition_of(class_or_function: Any) -> Any:
    """Return the syntax tree of a definition."""
    return ast.parse(textwrap.dedent(inspect.getsource(class_or_function))).body[0]


def types_returned_by(function: Callable[..., Any]) -> list[type]:
    return types_in(definition_of(function).returns, function.__module__)


def declared_members(cls: type) -> Iterator[Member]:
    """Yield the members in the body of a class. Only the source has the docstring that follows a field."""
    statements: list[ast.stmt] = []
    for statement in definition_of(cls).body:
        is_for_type_checkers = isinstance(statement, ast.If)
        statements += statement.body if is_for_type_checkers else [statement]
    attributes = dict(Docstring.of(cls).entries("Attributes"))

    for statement, following in zip(statements, [*statements[1:], None], strict=True):
        if isinstance(statement, ast.AnnAssign):
            name = ast.unparse(statement.target)
            meaning = attributes.get(name, "")
            if isinstance(following, ast.Expr):
                meaning = ast.literal_eval(following.value).split("\n\n")[0]
            yield Member(name, meaning, types_in(statement.annotation, cls.__module__))
        elif isinstance(statement, ast.FunctionDef) and statement.name not in _UNLISTED_MEMBERS:
            value = vars(cls).get(statement.name)
            if isinstance(value, classmethod | staticmethod):
                continue
            name = call_of(statement.name, value) if inspect.isfunction(value) else statement.name
            summary = Docstring.of(value).paragraphs[0]
            yield Member(name, summary, types_in(statement.returns, cls.__module__))


def public_members(cls: type) -> list[Member]:
    members = declared_members(cls)
    return [member for member in members if member.name[0] != "_" and member.name not in _UNLISTED_MEMBERS]


def result_types(functions: Iterable[Callable[..., Any]]) -> dict[type, list[Member]]:
    """Return the types that the functions return, with their bases and main parts, and their members."""
    waiting = [result_type for function in functions for result_type in types_returned_by(function)]
    found: dict[type, list[Member]] = {}
    while waiting:
        cls = waiting.pop()
        if cls not in found:
            found[cls] = public_members(cls)
            waiting += filter(is_result_type, cls.__bases__)
            for generic_base in vars(cls).get("__orig_bases__", ()):
                waiting += filter(is_result_type, get_args(generic_base))
            for member in found[cls]:
                waiting += [part for part in member.types if part.__name__ in _NESTED_RESULTS]
    return {cls: found[cls] for cls in sorted(found, key=lambda cls: cls.__name__)}


def is_in_json(cls: type, member: Member) -> bool:
    """Tell whether a class's `to_dict` has a member under its own name."""
    source = inspect.getsource(vars(cls)["to_dict"]) if "to_dict" in vars(cls) else ""
    has_all_fields = "asdict(self)" in source and member.name in cls.__annotations__
    return has_all_fields or f'"{member.name.rstrip("_")}"' in source


def needs_explanation(cls: type, member: Member) -> bool:
    """Tell whether a member has a docstring that neither the introduction nor the page on JSON repeats."""
    return bool(member.meaning) and member.name != "to_row()" and not is_in_json(cls, member)


def describe_type(cls: type, members: Sequence[Member]) -> Iterator[str]:
    """Yield the blocks of one result type's section. The page on JSON explains most of the members."""
    sentences = [prose(Docstring.of(cls).paragraphs[0])]
    for base in filter(is_result_type, cls.__bases__):
        sentences.append(f"It extends {link_to(base)}.")
    described = [member for member in members if needs_explanation(cls, member)]
    named = [member.name for member in members if member not in described]
    if named:
        sentences.append(f"It has {code_list(named)}.")
    yield f"### `{cls.__name__}`"
    yield " ".join(sentences)
    yield entry_list(Entry(member.name, member.meaning) for member in described)


def describe_library() -> Iterator[str]:
    """Yield the blocks of the page on Python."""
    functions = public_functions()
    pictures = {name: value for name, value in functions.items() if name.startswith("plots.")}
    others = {name: value for name, value in functions.items() if name not in pictures}
    yield "## Functions"
    for name, function in others.items():
        yield from describe_function(name, function)
    yield from describe_python_values()
    yield from describe_pictures(pictures)

    yield "## Errors"
    errors = [name for name in adsrepo.__all__ if name.endswith("Error")]
    yield entry_list(Entry(name, getattr(adsrepo, name).__doc__) for name in errors)

    yield "## Results"
    yield "An attribute that is only named here means the same as [in the JSON](json.md)."
    for cls, members in result_types(others.values()).items():
        yield from describe_type(cls, members)


# The pages

PAGES = {"commands.md": describe_commands, "python.md": describe_library}


def current_text(page: str) -> str:
    """Return the text that a page must have: its own introduction, and then what the code says today."""
    introduction = (FOLDER / page).read_text("utf-8").partition(MARKER)[0]
    blocks = [introduction.rstrip(), MARKER, *PAGES[page]()]
    return "\n\n".join(block for block in blocks if block) + "\n"


def main() -> None:
    for page in PAGES:
        (FOLDER / page).write_text(current_text(page), "utf-8", newline="\n")


if __name__ == "__main__":
    main()

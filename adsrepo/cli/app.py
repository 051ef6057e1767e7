"""The commands, and how a run ends: 0 done, 1 a negative answer, 2 bad input, 130 interrupted."""

import gc
import importlib
import keyword
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

import adsrepo
from adsrepo import naming
from adsrepo.cli import symbols, terminal
from adsrepo.cli.help import GroupedCommand
from adsrepo.cli.repeats import refuse_repeats, refuse_two_catalogues
from adsrepo.errors import AdsrepoError
from adsrepo.runtime import omissions, progress
from adsrepo.runtime.running import Clock

COMMANDS = (
    "find",
    "show",
    "design",
    "layouts",
    "verify",
    "analyze",
    "compare",
    "construct",
    "exists",
    "search",
    "classes",
    "equivalent",
    "coverage",
    "campaign",
    "import",
    "export",
    "check",
    "serve",
    "site",
)
"""In the order of --help. Each is the function of its name, in the module of its name under `commands`."""


def _root(
    context: typer.Context,
    db: Annotated[Path | None, typer.Option(metavar="FILE", help="The catalogue, for any command.")] = None,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Difference sets, almost difference sets, and the antenna arrays made from them.

    \b
    The best known array:  adsrepo design 16x16 --k 128 --scan-range 45 --best
    Your own array:        adsrepo analyze positions.csv --frequency 10GHz
    Whether a set exists:  adsrepo exists 109 27
    All in a browser:      adsrepo serve
    """
    if context.invoked_subcommand is None:
        typer.echo(f"adsrepo {adsrepo.__version__}" if version else context.get_help())
    elif db:
        context.default_map = {context.invoked_subcommand: {"db": db}}


class _Root(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        refuse_repeats(self, ctx, args)
        return super().parse_args(ctx, args)


class _Command(GroupedCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        refuse_repeats(self, ctx, args)
        remaining = super().parse_args(ctx, args)
        refuse_two_catalogues(ctx.parent.params["db"], ctx.params["db"])
        return remaining

    def invoke(self, ctx: Any) -> Any:
        if not gc.isenabled():
            getattr(adsrepo, _function_of(str(self.name)))
            gc.freeze()
            gc.enable()
        return super().invoke(ctx)


def _function_of(command: str) -> str:
    return command + "_" * keyword.iskeyword(command)


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """Loading a command takes milliseconds, so only the one that is called is, if that is plain to see."""
    app = typer.Typer(
        cls=_Root,
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_root)
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        # A sequence such as -++-+-- is an argument, not an option.
        settings = {"ignore_unknown_options": name in ("verify", "analyze", "equivalent")}
        function = _function_of(name)
        module = importlib.import_module(f"adsrepo.cli.commands.{function}")
        app.command(name, cls=_Command, context_settings=settings)(getattr(module, function))
    return app


def run(arguments: Sequence[str]) -> int:
    try:
        with (
            terminal.Reporter() as reporter,
            progress.listening(reporter),
            omissions.as_notes(),
            naming.spelling_options(naming.flag),
        ):
            code = application(arguments)(list(arguments), prog_name="adsrepo", standalone_mode=False)
            sys.stdout.flush()
        return int(code or 0)
    except AdsrepoError as error:
        message = str(error)
    except typer.TyperException as error:
        message = f"{error.format_message().rstrip('.')}; --help lists the options"
    except MemoryError:
        message = "there is not enough memory for this; try a smaller shape or file"
    except BrokenPipeError:
        raise
    except OSError as error:
        message = f"{error.filename or 'the output'}: {error.strerror}"
    print(f"error: {terminal.inert(' '.join(message.splitlines()))}", file=sys.stderr)
    return 2


def main(began: float) -> NoReturn:
    Clock.command_began = began
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors=symbols.HANDLER)  # type: ignore[union-attr]
    os.environ.pop("NUMBA_DISABLE_JIT", None)  # it is for debugging one's own code, of which none runs here
    try:
        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = 130
    except (BrokenPipeError, terminal.ReaderLeft):
        code = 0
    try:
        sys.stdout.flush()
    except OSError:  # or Python would complain of it as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # a last collection over all that the libraries loaded would take up to a second
    sys.exit(code)

"""An option is declared once, and so reaches the function, the command, its help and the atlas's form."""

import inspect
import re
from dataclasses import dataclass

import pytest
import typer

import adsrepo
from adsrepo.arrays.spec.arrays import BEAM, AnalyzeOptions, DesignOptions
from adsrepo.arrays.spec.declaring import declared, option, takes
from adsrepo.cli import array_options
from adsrepo.cli.help import GroupedCommand
from adsrepo.web import parameters


@dataclass(frozen=True, kw_only=True, eq=False)
class Extended(DesignOptions):
    squint_limit: float | None = option(BEAM, "DEG", "How far the beam may wander.", needs="band")


@takes(Extended)
def function(options: Extended) -> float | None:
    options.check_needs()
    return options.squint_limit


def test_a_new_field_reaches_all_four(capsys):
    @array_options.with_options(Extended)
    def command(**options):
        print(repr(function(**options)))

    app = typer.Typer(rich_markup_mode=None)
    app.command(cls=GroupedCommand)(command)
    assert inspect.signature(function).parameters["squint_limit"].default is None
    app(["--squint-limit", "2.5", "--band", "1..2GHz"], standalone_mode=False)
    assert capsys.readouterr().out == "2.5\n"
    app(["--help"], standalone_mode=False)
    assert re.search(
        r"Beam:\n(  .*\n)*  --squint-limit DEG +How far the beam may wander", capsys.readouterr().out
    )
    assert "squint_limit" in [one.key for one in parameters.fields(Extended)]
    assert parameters.arguments(function, [("squint_limit", "2.5")]) == {"squint_limit": 2.5}
    with pytest.raises(adsrepo.InputError, match="--squint-limit has an effect only with --band"):
        function(squint_limit=2.5)


@pytest.mark.parametrize(
    ("name", "options", "page"),
    [("design", DesignOptions, "/design"), ("analyze", AnalyzeOptions, "/verify")],
)
def test_every_declared_option_is_offered(cli, web, name, options, page):
    shown, form = cli(name, "--help").out, web.get(page).text
    for one in declared(options).values():
        assert one.name in inspect.signature(getattr(adsrepo, name)).parameters
        assert (one.flag if (name, one.name) != ("design", "shape") else "SHAPE") in shown
        assert form.count(f' name="{one.key}"') == (not one.is_local) + bool(one.upload), one.name

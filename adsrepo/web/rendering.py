"""From a template to a reply. Jinja escapes every value, and no template turns that off."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import jinja2

import adsrepo
from adsrepo import phrases
from adsrepo.arrays.results.figures import why_rules_differ
from adsrepo.errors import AdsrepoError, InputError
from adsrepo.io.writers import feko
from adsrepo.report.text import classes, sentences
from adsrepo.report.text.placements import describe_placement
from adsrepo.sets.results.record import Json
from adsrepo.web.messages import Ask, Refusal, Reply

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'"
)
_TITLES = {
    400: "That cannot be done",
    403: "That is not allowed",
    404: "There is no such page",
    410: "That layout is no longer kept",
    413: "That is too large",
    429: "The atlas is busy",
    503: "The atlas is busy",
    504: "That took too long",
}


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("adsrepo.web"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {
        "number": phrases.number,
        "sides": phrases.sides,
        "origin": phrases.describe_source,
        "counted": phrases.counted,
        "grouped": "{:,}".format,
    }
    environment.globals |= {
        "phrases": phrases,
        "describe_placement": describe_placement,
        "why_rules_differ": why_rules_differ,
        "sentences": sentences,
        "class_words": classes,
        "version": adsrepo.__version__,
        "policy": POLICY,
    }
    environment.globals["advice"] = feko.ADVICE
    return environment


def page(ask: Ask, template: str, document: Callable[[], Json], status: int = 200, **values: Any) -> Reply:
    """The page, or its JSON twin."""
    if ask.as_json:
        return Reply.of_json(document(), status)
    ask = replace(ask, links=ask.links.seen_from(ask.path))
    text = _templates().get_template(f"{template}.html").render(ask=ask, links=ask.links, **values)
    return Reply(text.encode(errors="replace"), status=status)


def failure(ask: Ask, error: AdsrepoError) -> Reply:
    status = error.status if isinstance(error, Refusal) else 400 if isinstance(error, InputError) else 500
    title = _TITLES.get(status, "That did not work")
    reply = page(ask, "error", lambda: {"error": str(error)}, status, title=title, message=str(error))
    return replace(reply, headers={"Retry-After": "5"}) if status in (429, 503) else reply

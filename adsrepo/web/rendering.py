"""Fills the atlas's templates to make replies. Jinja escapes every value, and no template turns that off."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import jinja2

from adsrepo import phrases
from adsrepo.arrays.preparation import ids
from adsrepo.errors import AdsrepoError, InputError
from adsrepo.io.solvers import feko
from adsrepo.naming import flag
from adsrepo.report.text import classes, layout_lists, reasons, sentences, sets
from adsrepo.report.text.answers import set_summary
from adsrepo.report.text.layouts import describe_gain, describe_placement
from adsrepo.report.text.sources import source_in_words
from adsrepo.sets.results import provenance
from adsrepo.sets.results.record import Json
from adsrepo.sets.shape import describe_group
from adsrepo.version import __version__
from adsrepo.web import forms, limits, uploads
from adsrepo.web.messages import PageRequest, Refusal, Reply

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'"
)
"""A server sends this as a header. A static site has it in each page."""

_ERROR_TITLES = {
    400: "That cannot be done",
    403: "That is not allowed",
    404: "There is no such page",
    410: "That layout is no longer kept",
    413: "That upload is too large",
    414: "That text is too long",
    429: "The atlas is busy",
    503: "The atlas is busy",
    504: "That took too long",
}


@cache
def _environment() -> jinja2.Environment:
    """Return the templates, with the filters and the global names that they use."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("adsrepo.web"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    # No module is passed whole, so that a search of the Python code finds all that the templates use.
    environment.filters |= {
        "number": phrases.number,
        "grouped": "{:,}".format,
        "counted": phrases.format_count,
        "sides": phrases.sides,
        "describe_group": describe_group,
        "describe_find": provenance.describe_find,
        "source_in_words": source_in_words,
        "name_set": set_summary.name_set,
        "describe_psl": set_summary.describe_psl,
        "describe_ranking": set_summary.describe_ranking,
        "list_bounds": sets.list_bounds,
        "format_fill": sets.format_fill,
        "describe_gain": describe_gain,
        "describe_placement": describe_placement,
        "describe_class_count": classes.describe_count,
        "describe_multipliers": classes.multipliers,
        "describe_extent": sentences.extent,
        "describe_wrapping": sentences.wrapping,
        "display_name": uploads.display_name,
        "label": forms.label_of,
        "field_name": forms.field_name,
        "in_page_words": forms.in_page_words,
        "as_sentence": forms.as_sentence,
        "split_reason": reasons.split_reason,
        "describe_exact_counts": sets.describe_exact_counts,
        "describe_users_layout": layout_lists.describe_users_layout,
        "describe_aperture": layout_lists.describe_aperture,
    }
    environment.tests["id"] = ids.is_id
    environment.globals |= {
        "describe_class_of_set": classes.of_set,
        "flag": flag,
        "layout_facts": set_summary.layout_facts,
        "bounds_fact": set_summary.bounds_fact,
        "version": __version__,
        "content_security_policy": CONTENT_SECURITY_POLICY,
        "bounds_caveat": phrases.BOUNDS_CAVEAT,
        "flatness_meaning": phrases.FLATNESS_MEANING,
        "distance_from_flat": phrases.DISTANCE_FROM_FLAT,
        "near_set_meaning": sets.NEAR_SET_MEANING,
        "one_group_caveat": phrases.NO_IS_FOR_ONE_GROUP,
        "feko_advice": feko.ADVICE,
        "max_upload_bytes": limits.BODY_BYTES,
        "max_address_characters": limits.ADDRESS_CHARACTERS,
        "max_shown_sets": limits.SHOWN_SETS,
    }
    return environment


def render_page(
    request: PageRequest, template: str, document: Callable[[], Json], status: int = 200, **values: Any
) -> Reply:
    """Return a page, or its JSON twin if the request is for that.

    Args:
        request: The request for the page.
        template: The name of the page's template, without `.html`.
        document: A function that makes the JSON twin. It is called only if the twin is wanted.
        status: The HTTP status.
        values: The template's variables, besides `request` and `links`.
    """
    if request.as_json:
        return Reply.of_json(document(), status)
    request = replace(request, links=request.links.seen_from(request.path))
    text = (
        _environment().get_template(f"{template}.html").render(request=request, links=request.links, **values)
    )
    return Reply(text.encode(errors="replace"), status=status)


def status_of(error: AdsrepoError | None) -> int:
    """Return the HTTP status of a reply that reports this error, or none."""
    if error is None:
        return 200
    if isinstance(error, Refusal):
        return error.status
    return 400 if isinstance(error, InputError) else 500


def render_error(request: PageRequest, error: AdsrepoError) -> Reply:
    """Return the page or the JSON that reports an error, with the HTTP status that fits it."""
    status = status_of(error)
    title = _ERROR_TITLES.get(status, "That did not work")
    return render_page(
        request, "error", lambda: {"error": str(error)}, status, title=title, message=str(error)
    )

"""The page that compares stored layouts and sets under the same conditions.

The parameter `ids` lists what to compare, and the form's picker adds each ticked layout as `pick`. Only ids
are taken, because no parameter may name a file, and a list with commas has no room for a set.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from adsrepo.arrays.analyze import analyze
from adsrepo.arrays.compare import MAX_LAYOUTS, compare
from adsrepo.arrays.geometry.field_of_view import ScanRange, describe_range
from adsrepo.arrays.preparation import ids
from adsrepo.arrays.results.analysis import Comparison
from adsrepo.arrays.results.layout import LayoutRecord
from adsrepo.catalogue.browsing import layouts
from adsrepo.errors import AdsrepoError, InputError
from adsrepo.options import Group, Option
from adsrepo.report.plots.layouts import overlay_curves, overlay_floor_db
from adsrepo.report.text import comparisons
from adsrepo.web import parameters
from adsrepo.web.forms import FieldError, Form
from adsrepo.web.messages import PageRequest, Refusal, Reply
from adsrepo.web.pages.layout import condition_fields, look_up_layout
from adsrepo.web.pictures import drawings
from adsrepo.web.rendering import render_page, status_of

_IDS_FIELD = Option(
    Group.INPUT,
    "",
    "The ids of further layouts or sets, with commas between.",
    name="ids",
    label="Other layouts or sets, by their ids",
)


def compare_page(request: PageRequest) -> Reply:
    """Return the picker, with the comparison of what has been chosen."""
    chosen_ids = _chosen_ids(request)
    if request.as_json:
        return Reply.of_json(_compare(request, chosen_ids).to_dict())
    if len(chosen_ids) < 2:
        for chosen_id in chosen_ids:
            _known_id(request, chosen_id)
        return _render(request, None, comparison=None)
    comparison = _compare(request, chosen_ids)
    return _render(
        request,
        None,
        comparison=comparison,
        verdict=comparisons.describe_winner(comparison),
        beams=_describe_beams(comparison, is_given=bool(request.get("scan_range"))),
        pages=[_page_of(chosen_id) for chosen_id in chosen_ids],
        letters=comparisons.LETTERS,
        table=comparisons.comparison_table(comparison),
        remarks=comparisons.comparison_remarks(comparison, with_details=False, with_names=False),
        curves=drawings.polylines(overlay_curves(comparison)),
        floor_db=overlay_floor_db(comparison),
        layout_pictures=[drawings.layout_picture(array) for array in comparison.arrays],
    )


def form_with_error(request: PageRequest, error: AdsrepoError) -> Reply:
    """Return the form as it was sent, with the error beside its field."""
    reported = FieldError("ids", str(error)) if status_of(error) == 404 else error
    return replace(_render(request, reported, comparison=None), status=status_of(error))


def _render(request: PageRequest, error: AdsrepoError | None, **values: Any) -> Reply:
    chosen_ids = _chosen_ids(request)
    offered = layouts.candidates_to_compare(chosen_ids, request.db)
    offered_ids = {record.id for record in offered}
    typed_ids = ", ".join(chosen_id for chosen_id in chosen_ids if chosen_id not in offered_ids)
    fields = condition_fields()
    blank_labels = {field.key: "as stored" for field in fields if field.role or field.name == "element_cos"}
    query = (*request.query_without("ids"), ("ids", typed_ids))
    form = Form.of([_IDS_FIELD, *fields], query, blank_labels=blank_labels).with_error(error)
    return render_page(
        request,
        "compare",
        dict,
        status_of(error),
        form=form,
        chosen_ids=chosen_ids,
        choices=_grouped(offered, chosen_ids),
        **values,
    )


def _grouped(records: Sequence[LayoutRecord], chosen_ids: Sequence[str]) -> dict[str, list[LayoutRecord]]:
    """Sort the picker's layouts under headings. The chosen ones keep their order, and so their letters."""
    by_id = {record.id: record for record in records}
    others = [record for record in records if record.id not in chosen_ids]
    groups = {
        "Chosen": [by_id[chosen_id] for chosen_id in dict.fromkeys(chosen_ids) if chosen_id in by_id],
        "Your layouts": [record for record in others if record.mine],
        "Best known on the same aperture": [record for record in others if not record.mine],
    }
    return {heading: members for heading, members in groups.items() if members}


def _chosen_ids(request: PageRequest) -> list[str]:
    chosen_ids = []
    for name, text in request.query:
        if name in ("ids", "pick"):
            chosen_ids += re.findall(r"[^,\s]+", text)
    return chosen_ids


def _compare(request: PageRequest, chosen_ids: Sequence[str]) -> Comparison:
    if not 2 <= len(chosen_ids) <= MAX_LAYOUTS:
        raise FieldError("ids", f"choose from 2 to {MAX_LAYOUTS} layouts to compare, not {len(chosen_ids)}")
    stored_ids = [_known_id(request, chosen_id) for chosen_id in chosen_ids]
    arguments = parameters.read_arguments(analyze, request.query_without("ids", "pick"), request.files)
    return compare(stored_ids, **arguments, db=request.db)


def _known_id(request: PageRequest, any_id: str) -> str:
    """Return the id of a set or a stored layout as the catalogue spells it, or raise a Refusal with 404."""
    if not ids.is_set_id(any_id):
        return look_up_layout(request, any_id).id
    try:
        return ids.open_set(any_id, request.db).id
    except InputError as error:
        raise Refusal(404, str(error)) from None


def _page_of(any_id: str) -> str:
    """Return the address of the page of a set or of a stored layout."""
    return f"set/{any_id.lower()}" if ids.is_set_id(any_id) else f"layout/{any_id}"


def _describe_beams(comparison: Comparison, *, is_given: bool) -> str:
    """Say which scan range the layouts were judged over, and where that range comes from."""
    patterns = comparisons.compared_patterns(comparison)
    ranges_deg = {pattern.subarray.scan_range_deg or None for pattern in patterns}
    if len(ranges_deg) > 1:
        beams = [f"{pattern.label} {_for_beams(pattern.subarray.scan_range_deg)}" for pattern in patterns]
        return f"Each is judged over its own scan range: {', '.join(beams)}."
    (range_deg,) = ranges_deg
    text = f"All are judged {_for_beams(range_deg)}"
    if is_given:
        return f"{text}, which is the scan range that you gave."
    if range_deg:
        return f"{text}, which is the widest scan range that any of them was made for."
    return f"{text}, because none of them was made for a scan range."


def _for_beams(range_deg: ScanRange | None) -> str:
    return f"for every beam within {describe_range(range_deg)}" if range_deg else "for a fixed beam"

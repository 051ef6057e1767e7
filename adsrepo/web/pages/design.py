"""The design form, its result and its files.

Besides the options of `design`, a request may have two parameters. `layout` is the id of a stored layout that
is to stay while the conditions change. `shown` is the digest of the layout that a page showed, which leads
the page's links to that very layout.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from adsrepo.arrays.design import design
from adsrepo.arrays.results.design import Design
from adsrepo.arrays.results.layout import LayoutRecord
from adsrepo.arrays.spec import refusals
from adsrepo.arrays.spec.model import Spec, declarations
from adsrepo.catalogue.browsing import catalogues, kept_layouts, layouts
from adsrepo.catalogue.layouts import lookup
from adsrepo.errors import AdsrepoError, InputError
from adsrepo.files import PathLike
from adsrepo.report.text import subarrays, tables
from adsrepo.report.text.answers import design_summary
from adsrepo.report.text.answers.set_summary import Fact
from adsrepo.web import parameters
from adsrepo.web.forms import Form
from adsrepo.web.messages import PageRequest, Refusal, Reply
from adsrepo.web.pages import arrays
from adsrepo.web.rendering import render_page, status_of
from adsrepo.web.shown import layout_digest

_REFINING_OPTIONS = {name for name, option in declarations("design").items() if "refine" in option.needs}
_EMPTY_FORM_QUERY = (("scan_range", "45"),)
_OTHER_SOURCES_OF_ELEMENT = ("from", "element_cos", "coupling", "each")


class DesignPlan(NamedTuple):
    """How a request is to be designed."""

    arguments: dict[str, Any]
    """The keyword arguments of `design`."""
    kept: LayoutRecord | None = None
    """The stored layout that stays as it is, unless it is refined."""
    psl: object = None
    """A PSL that the kept layout is checked against."""

    @classmethod
    def of(cls, arguments: dict[str, Any], layout_id: str | None, db: PathLike) -> "DesignPlan":
        """Keep the stored layout, if one is named, as long as the arguments have its slots and counts."""
        if layout_id:
            record = lookup.open_record(layout_id, db)
            if from_layout := kept_layouts.arguments_keeping(record, arguments):
                return cls(from_layout, record, None if "psl" in from_layout else arguments.get("psl"))
        return cls(arguments)

    @property
    def needs_job(self) -> bool:
        return Spec.read(self.arguments).implies_refining

    def make(self, db: PathLike) -> Design:
        """Design the array."""
        result = design(**self.arguments, db=db)
        if not self.kept or result.refinement:
            return result
        if self.psl is not None:
            result = kept_layouts.with_psl_check(result, self.psl)
        return replace(result, layout_id=self.kept.id)


def design_page(request: PageRequest) -> Reply:
    """Return the form, with the design that its parameters give unless that takes a job."""
    if not request.query:
        return _render_form(request)
    if request.as_json:
        return Reply.of_json(design_for_get(request).to_dict())
    plan = _plan_of(request)
    if plan.needs_job:
        # Options that conflict are reported now, and not after the user has been told to press Refine.
        refusals.refuse(refusals.features_of(Spec.read(plan.arguments), "design"))
        kept_id = plan.kept.id if plan.kept else None
        return _render_form(request, needs_job=True, keepable_id=kept_id, is_kept=bool(plan.kept))
    if plan.kept:  # The form must not go on to show an option that the kept layout overrides.
        request = replace(request, query=request.query_without("best", "variants"))
    result = design_for_get(request)
    return render_design(_pin_links(request, result), result, is_kept=bool(plan.kept))


def form_with_error(request: PageRequest, error: AdsrepoError) -> Reply:
    """Return the form as it was sent, with the error beside its field."""
    return _render_form(replace(request, path="design"), error)


def design_file(request: PageRequest, format_name: str) -> Reply:
    """Return the design that the parameters give, as a file of this format."""
    design_request = replace(request, query=request.query_without("subarray"))
    return arrays.download(request, format_name, design_for_get(design_request))


def render_design(request: PageRequest, result: Design, *, is_kept: bool = False) -> Reply:
    """Return the form with a design, either at /design or at the address of the job that made it."""
    file_query = request.query if request.path == "design" else ()  # A job's address names its design.
    can_be_kept = result.shape is not None and not request.get("from")
    return _render_form(
        request,
        design=result,
        layout_id=result.layout_id,
        keepable_id=result.layout_id if can_be_kept else None,
        is_kept=is_kept,
        view=arrays.make_view(result),
        files=arrays.file_links(request, result, file_query),
        origin_facts=[("Stored as", result.layout_id)] if is_kept else _origin_facts(result),
        origin_addresses=_origin_addresses(request, result),
        bounds_table=tables.bounds_table(result),
        partition_origin=subarrays.describe_partition(result) if result.partition else None,
        partition_table=subarrays.partition_table(result) if result.partition else None,
    )


def _origin_facts(result: Design) -> list[Fact]:
    """Say where a design comes from, as the terminal does."""
    # The terminal speaks of Ctrl-C, and the page has its own notice of a cancelled job.
    if result.refinement:
        result = replace(result, refinement=replace(result.refinement, interrupted=False))
    return design_summary.origin_facts(result)


def _origin_addresses(request: PageRequest, result: Design) -> dict[str, str | None]:
    """Return the address of a design's set and of its stored layout, by the labels of those facts."""
    addresses: dict[str, str | None] = {"Stored as": request.links.page(f"layout/{result.layout_id}")}
    record = result.set
    if record and (record.kind == "near" or record.source.get("method") == "import"):
        addresses["Set"] = request.links.cell(record.shape, record.k)  # The catalogue may lack this set.
    elif record:
        addresses["Set"] = request.links.set(record)
    return addresses


def _render_form(request: PageRequest, error: AdsrepoError | None = None, **values: Any) -> Reply:
    """Return the page of the form. The values add to, or override, those of a form with no result."""
    blank_labels = {}
    if any(map(request.get, _OTHER_SOURCES_OF_ELEMENT)):
        blank_labels["element"] = "as set below"
    form = Form.of(parameters.fields("design"), request.query or _EMPTY_FORM_QUERY, blank_labels=blank_labels)
    defaults: dict[str, Any] = {
        "form": form.with_error(error, usual_keys=("from", "aperture", "shape")),
        "needs_job": False,
        "design": None,
        "keepable_id": request.get("layout"),
        "is_kept": bool(request.get("layout")),
    }
    return render_page(
        request,
        "design",
        lambda: {"parameters": dict(request.query)},
        status_of(error),
        **(defaults | values),
    )


def read_design_arguments(request: PageRequest) -> dict[str, Any]:
    """Return the keyword arguments of `design` that a request gives."""
    return parameters.read_arguments(design, request.query_without("layout", "shown"), request.files)


def _plan_of(request: PageRequest) -> DesignPlan:
    return DesignPlan.of(read_design_arguments(request), request.get("layout"), request.db)


def design_for_get(request: PageRequest) -> Design:
    """Return the design of a GET. With the parameter `shown`, that is the layout which a page showed."""
    digest = request.get("shown")
    if not digest:
        return _design_without_storing(request)
    assert request.shown_designs
    result = request.shown_designs.recall((_deciding_parameters(request), digest))
    if result is None:
        result = _design_without_storing(request)
    if layout_digest(result) != digest:
        raise Refusal(410, "the layout of that page is no longer kept; load the page again for its files")
    return result


def _plan_of_get(request: PageRequest) -> DesignPlan:
    """Return the plan of a GET, which may not refine."""
    plan = _plan_of(request)
    if plan.needs_job:
        raise InputError("a GET never refines; POST the same parameters to /jobs/design.json")
    arguments = plan.arguments
    if request.path.startswith("design"):
        # The form has these fields for its Refine button, but `best` and an optimal taper heed the width too.
        unused = set(_REFINING_OPTIONS)
        if arguments.get("best") or Spec.read(arguments).has_optimal_taper:
            unused.remove("max_broadening")
        arguments = {name: value for name, value in arguments.items() if name not in unused}
    if arguments.get("best") and ("time" in arguments or "generations" in arguments):
        raise InputError("a GET adapts for the usual time; POST the same parameters to /jobs/design.json")
    return plan._replace(arguments=arguments)


def _deciding_parameters(request: PageRequest) -> list[tuple[str, str]]:
    """Return the parameters that decide the design, in an order that does not depend on the address."""
    return sorted(request.query_without("shown"), key=lambda parameter: parameter[0])


def _design_without_storing(request: PageRequest) -> Design:
    """Design, and leave the catalogue as it is. An adapted layout is reused until the user stores another."""
    db = catalogues.without_saving(request.db)
    plan = _plan_of_get(request)
    if not plan.arguments.get("best"):
        return plan.make(db)
    assert request.shown_designs
    key = (_deciding_parameters(request), layouts.ids_of_users(db))
    result = request.shown_designs.recall(key)
    if result is None:
        result = plan.make(db)
        if result.layout_id is None:
            request.shown_designs.keep(key, result)
    return result


def _pin_links(request: PageRequest, result: Design) -> PageRequest:
    """Keep the design, and return the request with a `shown` that leads its links to this very layout."""
    assert request.shown_designs
    digest = layout_digest(result)
    request.shown_designs.keep((_deciding_parameters(request), digest), result)
    return replace(request, query=(*request.query_without("shown"), ("shown", digest)))

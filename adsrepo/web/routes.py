"""Which page answers which address, and in which process."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.staticfiles import StaticFiles
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException

from adsrepo.errors import AdsrepoError, InputError
from adsrepo.web import guards, limits, rendering, uploads
from adsrepo.web.jobs import Jobs
from adsrepo.web.messages import Ask, Refusal, Reply
from adsrepo.web.pages import api, catalogue, design, job, layouts, search_box, verify
from adsrepo.web.shown import ShownDesigns
from adsrepo.web.workers import Pool

STATIC = Path(__file__).parent / "static"
_SINGLE_VALUED = ("q", "range", "layout", "shown", "subarray", "text", "file", "store")
"""The parameters that pages read themselves. `parameters.arguments` checks the library's."""


@dataclass
class Atlas:
    """What one server keeps. Designs have workers of their own, so that they never hold up a look-up."""

    db: Path
    read_only: bool
    shown: ShownDesigns
    look_ups: Pool = field(default_factory=lambda: Pool(2, limits.WAITING_LOOK_UPS, niceness=0))
    designs: Pool = field(default_factory=lambda: Pool(2, limits.WAITING_DESIGNS, niceness=5))
    jobs: Jobs = field(default_factory=Jobs)
    files: uploads.Uploads = field(default_factory=uploads.Uploads)

    def close(self) -> None:
        for part in (self.look_ups, self.designs, self.jobs):
            part.close()

    def require_writable(self) -> None:
        if self.read_only:
            raise Refusal(403, "this atlas is read-only: it stores nothing and starts no job")


Handler = Callable[..., Awaitable[Reply]]


def _in(pool: Pool, page: Callable[..., Reply]) -> Handler:
    return lambda ask, _, **parts: pool.call(page, ask, *parts.values())


class _Handlers:
    """Those that do more than pass the request to a worker."""

    def __init__(self, atlas: Atlas) -> None:
        self.atlas = atlas

    async def search_box(self, ask: Ask, _: Request) -> Reply:
        return Reply.leading_to(search_box.destination(ask))

    def form(self, page: Callable[..., Reply]) -> Handler:
        """What a form sends, with its files and its empty fields, leads to a plain address."""

        async def answer(ask: Ask, request: Request, **parts: str) -> Reply:
            if (request.method == "POST" or "=&" in request.url.query + "&") and not ask.as_json:
                return Reply.leading_to(ask.links.file(quote(ask.path), ask.query))
            return await self.atlas.designs.call(page, ask, *parts.values())

        return answer

    async def jobs(self, ask: Ask, _: Request) -> Reply:
        return job.listing(ask, self.atlas.jobs.latest)

    async def verify(self, ask: Ask, request: Request) -> Reply:
        is_post, address = request.method == "POST", ask.links.file("verify", ask.query)
        if ask.get("store"):
            self.atlas.require_writable()
            if not is_post:
                raise Refusal(405, "storing a set is a POST")
        elif is_post and not ask.get("file") and not ask.as_json and len(address) < 2000:
            return Reply.leading_to(address)
        again = [pair for pair in ask.query if pair[0] != "store"]
        if len(address) >= 2000 and (text := ask.get("text")):
            key = self.atlas.files.add("text", text.encode(errors="replace"))
            again = [("file", key) if name == "text" else (name, value) for name, value in again]
        return await self.atlas.designs.call(verify.page, replace(ask, again=tuple(again)))

    async def start(self, ask: Ask, _: Request, kind: str) -> Reply:
        self.atlas.require_writable()
        started = self.atlas.jobs.start(kind, ask, *job.work(kind, ask))
        if ask.as_json:
            return Reply.of_json(started.to_dict(), 202)
        return Reply.leading_to(ask.links.page(f"jobs/{started.id}"))

    async def job(self, ask: Ask, _: Request, name: str) -> Reply:
        found = self.atlas.jobs[name]
        if found.state == "running" or found.kind != "design" or not found.result or ask.as_json:
            return job.page(ask, found)
        shown = replace(ask, query=found.query)
        return await self.atlas.designs.call(design.result, shown, found.result)

    async def job_file(self, ask: Ask, _: Request, name: str, format: str) -> Reply:
        found = self.atlas.jobs[name]
        if found.kind != "design" or not found.result:
            raise Refusal(404, "this job has no design")
        return await self.atlas.designs.call(design.file, ask, format, found.result)

    async def cancel(self, ask: Ask, _: Request, name: str) -> Reply:
        self.atlas.jobs[name].cancel()
        if ask.as_json:
            return Reply.of_json(self.atlas.jobs[name].to_dict(), 202)
        return Reply.leading_to(ask.links.page(f"jobs/{name}"))


def _table(atlas: Atlas) -> dict[str, Handler]:
    """Each address that is not a file or under /api has a twin that ends in .json."""
    own, look_ups, designs = _Handlers(atlas), atlas.look_ups, atlas.designs
    return {
        "GET /": _in(look_ups, catalogue.home),
        "GET /search": own.search_box,
        "GET /shape/{shape}": _in(look_ups, catalogue.shape_page),
        "GET /cell/{shape}/{k}": _in(look_ups, catalogue.cell_page),
        "GET /set/{name}/file/{format}": _in(look_ups, catalogue.set_file),
        "GET /set/{name}": _in(look_ups, catalogue.set_page),
        "GET /families": _in(look_ups, catalogue.families),
        "GET,POST /verify": own.verify,
        "GET /verify/file/{format}": _in(designs, verify.file),
        "GET /design": own.form(design.page),
        "POST /design": own.form(design.page),
        "GET /layouts": _in(look_ups, layouts.table_page),
        "GET /layouts/{name}": _in(look_ups, layouts.aperture_page),
        "GET /layout/{name}/file/{format}": _in(designs, layouts.file),
        "GET,POST /layout/{name}": own.form(layouts.page),
        "GET,POST /compare": own.form(layouts.compare),
        "GET /jobs": own.jobs,
        "GET /design/file/{format}": _in(designs, design.file),
        "GET /jobs/{name}": own.job,
        "GET /jobs/{name}/file/{format}": own.job_file,
        "POST /jobs/{name}/cancel": own.cancel,
        "POST /jobs/{kind}": own.start,
        "GET /api/set/{name}": _in(look_ups, catalogue.set_page),
        "GET /api/design": _in(designs, api.design),
        "GET /api/{command}": _in(look_ups, api.look_up),
    }


def _asked(atlas: Atlas, request: Request) -> Ask:
    path = request.scope["path"].lstrip("/")
    as_json = path.endswith(".json") or path.startswith("api/")
    query = tuple((name, text) for name, text in request.query_params.multi_items() if text.strip())
    return Ask(
        atlas.db,
        path.removesuffix(".json").removesuffix("index"),
        query,
        as_json,
        read_only=atlas.read_only,
        running=sum(one.state == "running" for one in atlas.jobs.latest),
        shown=atlas.shown,
    )


def _refuse_repeats(ask: Ask) -> None:
    for name in _SINGLE_VALUED:
        if len({text for key, text in ask.query if key == name}) > 1:
            raise InputError(f"{name} is given twice")


async def _with_form(atlas: Atlas, ask: Ask, request: Request) -> Ask:
    """A file takes the place of the field that has its name. One of another name is the input itself."""
    most = 1 + len(uploads.NAMES)
    async with request.form(max_files=most, max_fields=100, max_part_size=limits.BODY_BYTES) as form:
        parts = form.multi_items()
        fields = [(name, value) for name, value in parts if isinstance(value, str) and value.strip()]
        sent = [(name, own, await own.read()) for name, own in parts if isinstance(own, UploadFile)]
    if not form and request.headers.get("content-length", "0") != "0":
        raise InputError("send the fields as a form, or in the address")
    keys = [
        (name if name in uploads.NAMES else "file", atlas.files.add(own.filename or name, content))
        for name, own, content in sent
        if content or (own.filename and name in uploads.NAMES)
    ]
    if len(dict(keys)) < len(keys) or ("file" in dict(keys) and not ask.path.startswith("verify")):
        raise InputError(
            f"it takes a file for {' and for '.join(uploads.NAMES)}, and /verify one more to read"
        )
    # The form names its last file again, which a new one or any text replaces.
    replaced = {*dict(keys), *["file"] * ("text" in dict(fields))}
    return replace(ask, query=(*(pair for pair in (*ask.query, *fields) if pair[0] not in replaced), *keys))


def _response(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, reply.media_type)


def _endpoint(atlas: Atlas, handler: Handler) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        ask = _asked(atlas, request)
        try:
            # Another site may link to a page, but not have its visitors' browsers ask for pages unseen.
            if request.headers.get("sec-fetch-dest", "document") != "document" and (
                guards.is_from_another_site(request.headers)
            ):
                raise Refusal(403, "a page of another site may link here, and no more")
            ask = await _with_form(atlas, ask, request) if request.method == "POST" else ask
            _refuse_repeats(ask)
            ask = replace(ask, files=atlas.files.named_in(ask.query))
            return _response(await handler(ask, request, **request.path_params))
        except AdsrepoError as error:
            return _response(rendering.failure(ask, error))

    return answer


def application(atlas: Atlas, hosts: guards.Hosts) -> guards.Guard:
    app = FastAPI(openapi_url=None)  # its pages would load scripts from elsewhere
    app.mount("/static", StaticFiles(directory=STATIC))
    app.add_middleware(GZipMiddleware, minimum_size=20_000, compresslevel=3)
    for line, handler in _table(atlas).items():
        methods, path = line.split()
        twins = (
            [] if "/file/" in path or "/api/" in path else ["/index.json" if path == "/" else f"{path}.json"]
        )
        for address in (*twins, path):
            app.add_route(address, _endpoint(atlas, handler), methods.split(","))

    @app.exception_handler(HTTPException)
    async def refuse(request: Request, error: HTTPException) -> Response:
        message = "nothing is at this address" if error.status_code == 404 else error.detail
        return _response(rendering.failure(_asked(atlas, request), Refusal(error.status_code, message)))

    return guards.Guard(app, hosts)

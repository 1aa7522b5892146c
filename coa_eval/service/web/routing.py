"""What the modules of routes share.

Each has an `api` and a `pages` router, and is listed in `app.py`. An API handler's docstring is its
description in the OpenAPI document. A form does what its call in the API does, and then leads to the page
that shows the outcome.
"""

from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Query, Response, UploadFile
from fastapi.responses import RedirectResponse, StreamingResponse
from fastapi.security import HTTPBearer

from coa_eval.service import records
from coa_eval.service.records import Paging
from coa_eval.service.store import Store, files
from coa_eval.service.store.files import Upload
from coa_eval.service.web.site import API

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# A report has a policy of its own. The sandbox keeps it away from the session, whatever a ledger holds.
SANDBOX = {"Content-Security-Policy": "sandbox allow-scripts allow-modals; frame-ancestors 'none'"}
FAULTS: dict[int | str, dict[str, Any]] = {
    status: {"model": records.Error, "description": description}
    for status, description in {
        400: "The body cannot be parsed.",
        401: "There is no valid key.",
        403: "The Host or Origin is not the service's.",
        404: "There is no such thing in the caller's workspace.",
        409: "The thing is not in a state that allows this.",
        413: "The body is too large.",
        422: "A value is not valid.",
        503: "The database is out of reach.",
    }.items()
}


async def _offset(offset: Annotated[int, Query(ge=0, le=10**9)] = 0) -> Paging:
    return Paging(offset=offset)


Paged = Annotated[Paging, Query()]  # for the API
Offset = Annotated[Paging, Depends(_offset)]  # for a page


def routers() -> tuple[APIRouter, APIRouter]:
    """One for the API and one for pages."""
    # The guard checks the key. This only declares it in the OpenAPI document.
    key = Depends(HTTPBearer(auto_error=False))
    return APIRouter(prefix=API, responses=FAULTS, dependencies=[key]), APIRouter(include_in_schema=False)


def uploads(role: str, given: list[UploadFile | None]) -> list[Upload]:
    """A browser sends a nameless, empty part for a file field that was left blank."""
    return [Upload(role, f.filename or "", f.file) for f in given if f is not None and (f.filename or f.size)]


def file_of(media_type: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: {"content": {media_type: {}}}}}


def saved_as(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(files.plain_name(name), safe='')}"}


def send(store: Store, file: records.File, media_type: str, headers: dict[str, str]) -> Response:
    sized = {**headers, "Content-Length": str(file.size)}
    return StreamingResponse(files.content(store, file), media_type=media_type, headers=sized)


def see(path: str) -> Response:
    return RedirectResponse(path, status_code=303)

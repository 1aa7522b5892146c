"""Every fault as an answer: JSON in one shape under the API, and a page elsewhere."""

import logging
from http import HTTPStatus
from urllib.parse import quote, urlencode

import sqlalchemy as sa
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from coa_eval.service.errors import Refusal
from coa_eval.service.records import Error, Fault
from coa_eval.service.web.rendering import page
from coa_eval.wording import plain, shorten

FORESEEN = (Refusal, RequestValidationError, HTTPException, ClientDisconnect, sa.exc.OperationalError)
_CODES = {400: "invalid", 404: "not_found", 405: "method_not_allowed", 413: "too_large"}
_TITLES = {404: "Not found", 409: "Not possible just now", 413: "Too large", 422: "Please check the form"}

_log = logging.getLogger(__name__)


async def answer(request: Request, error: Exception) -> Response:
    status, code, message = _describe(error)
    if request.scope["path"].startswith("/api/"):
        body = Error(error=Fault(code=code, message=plain(message)))
        response: Response = JSONResponse(body.model_dump(), status)
    elif status == HTTPStatus.UNAUTHORIZED:
        tried = request.scope["path"] == "/sign-in" or "token" in request.query_params
        problem = message if tried else None
        response = page(request, "sign_in.html", status=status, problem=problem, asked=_asked(request))
    else:
        title = _TITLES.get(status, "That did not work")
        response = page(request, "error.html", status=status, title=title, message=message)
    if status == HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = "Bearer"
    if isinstance(error, HTTPException):
        response.headers.update(error.headers or {})
    return response


def _asked(request: Request) -> str:
    """The page to go to after signing in."""
    if request.scope["path"] == "/sign-in":
        return request.query_params.get("next", "")
    query = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != "token"])
    return quote(request.scope["path"]) + (query and f"?{query}") if request.method == "GET" else ""


def describe_invalid(error: RequestValidationError | ValidationError) -> str:
    def field(place: tuple[int | str, ...]) -> str:
        return shorten(".".join(str(part) for part in place if part not in ("body", "query")) or "body")

    return " ".join(f"{field(fault['loc'])}: {fault['msg']}." for fault in error.errors()[:5])


def _describe(error: Exception) -> tuple[int, str, str]:
    if isinstance(error, Refusal):
        return error.status, error.code, str(error)
    if isinstance(error, RequestValidationError):
        return Refusal.status, Refusal.code, describe_invalid(error)
    if isinstance(error, HTTPException):
        return error.status_code, _CODES.get(error.status_code, "refused"), str(error.detail)
    if isinstance(error, ClientDisconnect):
        return 400, "invalid", "The request was cut off."
    if isinstance(error, sa.exc.OperationalError):
        _log.error("The database failed: %s", error.orig)
        return 503, "unavailable", "The database is out of reach, busy or full. Try again in a moment."
    _log.error("A request failed.", exc_info=error)
    return 500, "internal", "Something went wrong in the service. Its log has the details."

"""The checks that every request passes before a byte of its body is read.

They are middleware, and not something that each route asks for, so that a new route cannot forget them.
"""

import hmac
import ipaddress
import re
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from coa_eval.service.errors import Forbidden, Refusal, TooLarge, Unauthorized
from coa_eval.service.store import Actor, users
from coa_eval.service.web.faults import answer
from coa_eval.service.web.site import API, Site

PUBLIC = frozenset({"/sign-in", f"{API}/health"})
MAX_BODY = 2 << 20  # for anything but an upload or the labels of a whole chart
MAX_LABELS = 16 << 20
_LABELS = re.compile(f"{API}/(labelings/[^/]+/(edits|preview)|ledgers/[^/]+/natures)")
_UPLOADS = re.compile(f"({API})?/ledgers(/[^/]+/(labelings|files))?")
# A browser takes an address that starts with two slashes, of either kind, for another site.
_OWN_PAGE = re.compile(r"/\w[!-~]{0,2000}", re.ASCII)
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def holder(site: Site, key_digest: str | None) -> Actor | None:
    if key_digest is None:
        return None
    if site.token and hmac.compare_digest(key_digest, users.digest(site.token)):
        return users.LOCAL
    return users.holder(site.store, key_digest)


def sign_in(site: Site, request: Request, key: str, asked: str = "") -> Response:
    """Trade a key for a session cookie, and lead to the page that was `asked` for."""
    key_digest = users.digest(key.strip())
    if (actor := holder(site, key_digest)) is None:
        raise Unauthorized("That key is not valid. It may be mistyped, revoked, or from an earlier start.")
    response = RedirectResponse(asked if _OWN_PAGE.fullmatch(asked) else "/", status_code=303)
    secure = request.scope["scheme"] == "https" or (site.public_url or "").startswith("https:")
    response.set_cookie(
        site.cookie, users.open_session(site.store, actor, key_digest), httponly=True, secure=secure
    )
    return response


class Guard:
    def __init__(self, app: ASGIApp, site: Site) -> None:
        self.app, self.site = app, site

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request, app = Request(scope), self.app
        try:
            self._check_host(request)
            self._check_origin(request)
            if scope["path"] == "/" and self.site.token and "token" in request.query_params:
                app = await run_in_threadpool(sign_in, self.site, request, request.query_params["token"])
            elif scope["path"] not in PUBLIC:
                request.state.actor = await run_in_threadpool(self._identify, request)
            receive = self._limited(request, receive)
        except Exception as error:
            app = await answer(request, error)
        await app(scope, receive, send_with_headers)

    def _check_host(self, request: Request) -> None:
        """A page elsewhere can point its own name at this machine, but it cannot change the Host header."""
        if not self.site.token and not self.site.public_url:
            return
        try:
            host = urlsplit("//" + request.headers.get("host", "")).hostname or ""
        except ValueError:
            host = ""
        if not is_loopback(host) and host != urlsplit(self.site.public_url or "").hostname:
            raise Forbidden("The service does not answer under this name. Behind a proxy, set --public-url.")

    def _check_origin(self, request: Request) -> None:
        origin = request.headers.get("origin")
        if origin is not None:
            host = request.headers.get("host")
            ours = [self.site.public_url] if self.site.public_url else [f"http://{host}", f"https://{host}"]
            foreign = origin not in ours
        else:
            changes = request.method not in ("GET", "HEAD")
            foreign = changes and request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if foreign:
            raise Forbidden("The request came from another site. Behind a proxy, check --public-url.")

    def _identify(self, request: Request) -> Actor:
        scheme, _, key = request.headers.get("authorization", "").partition(" ")
        key_digest = None
        if scheme.lower() in ("bearer", "token"):
            key_digest = users.digest(key.strip())
        elif self.site.token and "token" in request.query_params:
            key_digest = users.digest(request.query_params["token"])
        elif cookie := request.cookies.get(self.site.cookie):
            key_digest = users.session_key(self.site.store, cookie)
        if (actor := holder(self.site, key_digest)) is None:
            raise Unauthorized('Sign in, or send a valid key in the header "Authorization: Bearer KEY".')
        return actor

    def _limited(self, request: Request, receive: Receive) -> Receive:
        multipart = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
        upload = multipart and _UPLOADS.fullmatch(request.scope["path"])
        usual = MAX_LABELS if _LABELS.fullmatch(request.scope["path"]) else MAX_BODY
        limit = self.site.max_upload if upload else usual
        cure = " Compress the file as zip or gzip, or ask for a higher --max-upload." if upload else ""
        too_large = f"The request is larger than the limit of {limit / 2**20:,.0f} MB.{cure}"
        declared = request.headers.get("content-length", "0")
        if not declared.isdecimal():
            raise Refusal("Content-Length is not a number.")
        if int(declared) > limit:
            raise TooLarge(too_large)
        seen = 0

        async def counting() -> Message:
            nonlocal seen
            message = await receive()
            seen += len(message.get("body", b""))
            if seen > limit:
                raise HTTPException(TooLarge.status, too_large)  # the one kind that FastAPI's parser lets by
            return message

        return counting

"""What a request handler knows of the service and of its caller."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from coa_eval.service.store import Actor, Store

API = "/api/v1"


@dataclass(frozen=True, slots=True, kw_only=True)
class Site:
    store: Store
    token: str | None = None  # of the start-up link. Only a service for this machine alone has one
    public_url: str | None = None  # the origin at which a proxy offers the service
    max_upload: int = 2 << 30  # bytes
    cookie: str = "coa_eval"


async def _site(request: Request) -> Site:
    return request.app.state.site


async def _store(request: Request) -> Store:
    return request.app.state.site.store


async def _actor(request: Request) -> Actor:
    return request.state.actor


TheSite = Annotated[Site, Depends(_site)]
TheStore = Annotated[Store, Depends(_store)]
Caller = Annotated[Actor, Depends(_actor)]

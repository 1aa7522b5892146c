"""The ASGI application."""

from fastapi import FastAPI

from coa_eval import __version__
from coa_eval.service.web import editor, faults, redesign, result
from coa_eval.service.web.guard import Guard
from coa_eval.service.web.routes import labelings, ledgers, runs, workspace
from coa_eval.service.web.site import API, Site

_SUBJECTS = (
    workspace,
    ledgers,
    labelings,
    editor,
    runs,
    result,
    redesign,
)
ROUTERS = [workspace.public, *(router for subject in _SUBJECTS for router in (subject.api, subject.pages))]


def create_app(site: Site) -> FastAPI:
    app = FastAPI(
        title="coa-eval",
        version=__version__,
        summary="Upload ledgers and labelings, evaluate them, and keep the results.",
        openapi_url=f"{API}/openapi.json",
        docs_url=None,  # both viewers load their code from a CDN
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=dict.fromkeys((*faults.FORESEEN, Exception), faults.answer),
    )
    app.state.site = site
    app.add_middleware(Guard, site=site)
    for router in ROUTERS:
        app.include_router(router)
    return app

"""What the pages' script does for forms and lists, in Chromium. The test does the workers' part."""

import socket
import threading

import pytest
import uvicorn
from playwright.sync_api import expect

from tests.support.browser import browser, open_page  # noqa: F401
from tests.support.service import API, TOKEN, drain, ok

LINES = "entry,account,account name,debit,credit\n1,1000,Bank,5.00,\n1,4000,Sales,,5.00\n"
PATIENCE = 120_000


@pytest.fixture
def address(client):
    server = uvicorn.Server(uvicorn.Config(client.app, log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listening:
        thread = threading.Thread(target=server.run, args=([listening],))
        thread.start()
        yield f"http://127.0.0.1:{listening.getsockname()[1]}"
        server.should_exit = True
        thread.join()


def test_a_folded_fault_shows_a_double_click_counts_once_and_the_list_follows(
    address,
    client,
    sqlite,
    open_page,  # noqa: F811
):
    ledger = ok(client.post(f"{API}/ledgers", files={"file": ("lines.csv", LINES)}))["id"]
    drain(sqlite)
    page = open_page(f"{address}/?token={TOKEN}").page
    page.goto(f"{address}/ledgers/{ledger}/labelings")
    fold, shuffles = page.get_by_text("Further checks and settings"), page.locator("[name=shuffles]")
    run = page.get_by_role("button", name="Run the evaluation")
    fold.click()
    shuffles.fill("0")
    fold.click()
    run.click()
    expect(shuffles).to_be_focused(timeout=PATIENCE)

    shuffles.fill("3")
    run.dblclick()
    page.wait_for_url("**/runs/*")
    [started] = ok(client.get(f"{API}/ledgers/{ledger}/runs"))["items"]

    page.goto(f"{address}/ledgers/{ledger}/runs")
    expect(page.get_by_text("Waiting")).to_be_visible(timeout=PATIENCE)
    ok(client.post(f"{API}/jobs/{started['id']}/cancel"))
    expect(page.get_by_text("Cancelled")).to_be_visible(timeout=PATIENCE)

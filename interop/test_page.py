"""The HTML reports in headless Chromium."""

import json
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect, sync_playwright

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
MARKUP = "</script></template><img src=x onerror=window.ran=1>\"'&amp;<!--"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "Chromium is missing: run `just interop`"
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture
def visit(browser):
    """Opens a page offline. It may not ask for any other file, nor report an error."""
    context = browser.new_context(
        offline=True, viewport={"width": 1280, "height": 1600}
    )
    page, complaints = context.new_page(), []
    page.on("pageerror", complaints.append)
    page.on("console", lambda message: complaints.append(message.text))
    page.on(
        "request", lambda it: it.is_navigation_request() or complaints.append(it.url)
    )

    def visit(path):
        page.goto(path.as_uri())
        return page

    yield visit
    context.close()
    assert complaints == []


def run(canrig, folder, *args, status=0):
    ran = subprocess.run(
        [canrig, *args], cwd=folder, capture_output=True, text=True, check=False
    )
    assert ran.returncode == status, ran.stdout + ran.stderr


def cells(scope, column):
    return scope.locator(f"[role=rowgroup] .row span:nth-child({column})")


@pytest.fixture
def report(canrig, tmp_path):
    """A scenario that passes, and after it one that leaves its golden."""
    text = (EXAMPLES / "heartbeat-loss.yaml").read_text()
    (tmp_path / "a.yaml").write_text(text)
    (tmp_path / "b.yaml").write_text(text.replace("name: ", "name: Changed ", 1))
    run(canrig, tmp_path, "run", ".", "--bless")
    golden = tmp_path / "b.trace"
    golden.write_text(golden.read_text().replace("084#0081", "084#0082"))
    run(canrig, tmp_path, "run", ".", "--html", "r.html", status=1)
    return tmp_path / "r.html"


def test_a_failure_comes_first_with_its_difference_side_by_side(visit, report):
    page = visit(report)
    expect(page.locator("h1")).to_have_text("1 failed, 1 passed")
    first = page.locator(".case").first
    expect(first.locator(".name")).to_contain_text("Changed")
    expected, found = first.locator("del"), first.locator("ins")
    expect(expected).to_have_text("2")
    expect(found).to_have_text("1")
    assert expected.bounding_box()["x"] < 640 < found.bounding_box()["x"]
    for words in ["heartbeat_loss", "drive: speed", "drive: drive state", "bus load"]:
        expect(first.locator("svg text", has_text=words).first).to_be_visible()
    expect(first.locator(".sought")).to_be_visible()
    expect(page.locator("article h3")).to_have_text("atv32 2 cases")


def test_cases_and_frames_are_filtered(visit, report):
    page = visit(report)
    page.get_by_label("Filter the cases").fill("-changed")
    case = page.locator(".case:visible")
    expect(case).to_have_count(1)
    case.locator("summary").click()
    search = case.get_by_label("Filter the frames")
    search.fill("emcy cof")
    expect(cells(case, 4)).to_have_text(["084#0081010000000000"])
    search.fill("1016")
    case.get_by_label("sender").select_option("master")
    expect(cells(case, 4)).to_have_text(["604#231610012C017F00"])
    page.get_by_role("button", name="1 failed").click()
    expect(page.get_by_text("No case matches")).to_be_visible()


def test_a_drag_in_the_plots_limits_the_table(visit, report):
    page = visit(report)
    case = page.locator(".case").first
    box = case.locator(".plots").bounding_box()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 2, box["y"] + 40, steps=3)
    page.mouse.up()
    times = [float(text) for text in cells(case, 1).all_text_contents()]
    assert times and min(times) > 1.2


def test_users_text_stays_text(canrig, visit, tmp_path):
    eds = (EXAMPLES / "valve.eds").read_text().replace("=Opening", f"={MARKUP}")
    (tmp_path / "v.eds").write_text(eds)
    scenario = {
        "version": 1,
        "name": MARKUP,
        "source": MARKUP,
        "nodes": {"valve": {"eds": "v.eds", "id": 4}},
        "steps": [
            "expect_boot",
            {"nmt": "start"},
            {"send": ["204#0100", "204#0200"]},
            {"read": {"object": "2000", "value": 999}},
        ],
    }
    (tmp_path / "<b>.yaml").write_text(json.dumps(scenario))
    reports = ["--html", "r.html", "--svg", "svg", "--trace", "<i>.log"]
    run(canrig, tmp_path, "run", "<b>.yaml", *reports, status=1)
    run(canrig, tmp_path, "decode", "<i>.log", "--node", "4=v.eds", "--html", "d.html")
    for name in ["d.html", "r.html"]:
        page = visit(tmp_path / name)
        expect(cells(page, 5).filter(has_text=MARKUP).first).to_be_attached()
        assert page.locator("img").count() == 0
        assert page.evaluate("window.ran") is None
    expect(page.locator(".name")).to_have_text(MARKUP)
    charts = [
        ElementTree.parse(path).getroot() for path in (tmp_path / "svg").iterdir()
    ]
    assert any(MARKUP[:20] in "".join(chart.itertext()) for chart in charts)


def test_a_long_capture_is_thinned_around_what_matters(canrig, visit, tmp_path):
    frames = [f"184#3706{n % 1500:04X}" for n in range(150_000)]
    frames[70_000] = "084#1042010000000000"
    lines = (f"({n / 1000:.3f}) can0 {frame}\n" for n, frame in enumerate(frames))
    (tmp_path / "long.log").write_text("".join(lines))
    run(
        canrig,
        tmp_path,
        "decode",
        "long.log",
        "-s",
        "--node",
        "4=atv32",
        "--html",
        "d.html",
    )
    assert (tmp_path / "d.html").stat().st_size < 2_000_000
    page = visit(tmp_path / "d.html")
    expect(page.locator(".thinned")).to_contain_text("of 150,000 events")
    page.get_by_role("button", name="70.000000 s").click()
    expect(page.locator(".sought")).to_contain_text("EMCY 0x4210")
    expect(page.locator(".gap").first).to_contain_text("left out")
    assert page.locator(".row").count() < 100

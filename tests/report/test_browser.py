import base64
import os
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

import wflo_mdao as wf
from tests.farms import UTM, awkward_site, random_study, solved, turbine

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
HOSTILE = "</title><script>console.error('ran')</script><img src=x>"
MARKUP = '<b id="x">&amp;</b>"'
# How many colours each picture has once it is drawn, which one that is blank or malformed cannot fake.
COLOURS = """
return Promise.all([...document.querySelectorAll(".picture > svg, .pinned > svg")].map(async picture => {
  const image = new Image(), context = new OffscreenCanvas(100, 100).getContext("2d");
  image.src = "data:image/svg+xml," + encodeURIComponent(new XMLSerializer().serializeToString(picture));
  await image.decode();
  context.drawImage(image, 0, 0, 100, 100);
  return new Set(new Uint32Array(context.getImageData(0, 0, 100, 100).data.buffer)).size;
}));
"""
# Where on the screen the map draws a turbine. The first path holds a dot for each.
DOT = """
const dots = document.querySelector("#map .turbines path");
const [x, y] = dots.getAttribute("d").split("M")[arguments[0] + 1].replace("h0", "").split(" ");
const point = new DOMPoint(x, y).matrixTransform(dots.getScreenCTM());
return {x: point.x, y: point.y};
"""
SHOWN = "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility()).map(e => e.innerText)"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, chromedriver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and chromedriver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    profile = tmp_path_factory.mktemp("profile")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS.split(), f"--user-data-dir={profile}", *(["--no-sandbox"] if is_root else [])]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(chromedriver)) as driver:
        yield driver


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A short search, and its report on a study that has noise, turbulence, losses and markup in every name."""
    boundary, names = awkward_site(), [HOSTILE, "=1+1", MARKUP, "A4"]
    layout = wf.Layout(*boundary.grid(4), names, fixed=[0, 1, 0, 0])
    neighbour = wf.Neighbour(wf.Layout([UTM[0] - 500], [UTM[1]]), turbine())
    study = random_study(mixed=False).replace(name=HOSTILE, boundary=boundary, layout=layout, neighbours=[neighbour])
    problem = solved(wf.layout_problem(study, wf.GradientDriver(max_evaluations=20, seed=1)))
    receptors = [
        wf.Receptor(*np.add(UTM, (900, -400)), 45, name=MARKUP),
        wf.Receptor(*np.add(UTM, (2600, 500)), 20, name=HOSTILE),
    ]
    study = study.replace(
        noise=wf.Noise(105, receptors),
        effective_turbulence=wf.EffectiveTurbulence(limit=0.5),
        losses={MARKUP: 0.1, HOSTILE: 0.02},
        uncertainty={MARKUP: 0.05},
    )
    wf.write_report(path := tmp_path_factory.mktemp("run") / "report.html", study, problem.driver.outcome)
    return SimpleNamespace(study=study, problem=problem, layout=problem.driver.outcome.layout, uri=path.as_uri())


@pytest.fixture
def texts(browser, run):
    """Open the report, and give a function that returns the text of the elements that a selector matches."""
    show_on(browser, 1200, 900)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    browser.get(run.uri)
    script = "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)"
    return lambda selector: browser.execute_script(script, selector)


def show_on(browser, width, height):
    screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)


def test_a_browser_shows_the_whole_report(browser, run, texts):
    titles = ["The result", "Waterfall", "Before: the given layout", "After", "Wind rose", "Wake field", "Convergence"]
    assert texts("figcaption b") == titles
    assert [count > 20 for count in browser.execute_script(COLOURS)] == [True] * len(titles)
    assert not texts(".picture > svg:not([aria-label]), svg[aria-label='']")

    problem, result, start = run.problem, run.layout, run.study.layout
    aep, shown = problem["aep"].item(), dict(zip(texts("#headlines dt"), texts("#headlines b"), strict=True))
    assert shown["AEP"] == f"{aep:.2f}"
    assert shown["Gain in AEP"] == f"{100 * (aep / wf.evaluate(run.study)['aep_gwh'] - 1):+.2f}"
    assert shown["Feasible"] == "No"  # the search knew nothing of the noise
    net = 0.9 * 0.98 * aep
    energies = [float(shown[label]) for label in ("Net AEP", "P90")]
    assert energies == pytest.approx([net, net * (1 - 0.05 * 1.28155)], abs=0.006)
    assert float(shown["Capacity factor"]) == pytest.approx(100 * net / (4 * 280e-9 * 120**2 * 8760), abs=0.06)
    assert {f"{net:.2f}", shown["P90"], f"\N{MINUS SIGN}{0.1 * aep:.2f}"} < set(texts("#energy svg text"))
    assert texts("#models tbody th") == ["bastankhah2014", "niayifar", "park2", "turbopark"]

    east, north, energy, _, turbulence, moved, fixed = (
        texts(f"#turbines tbody td:nth-of-type({column})") for column in range(1, 8)
    )
    assert list(map(float, east + north)) == pytest.approx([*result.x, *result.y], abs=0.051)
    assert list(map(float, energy)) == pytest.approx(problem["turbine_aep"], abs=1e-3)
    assert list(map(float, turbulence)) == pytest.approx(wf.effective_turbulence(run.study, result), abs=1e-4)
    assert list(map(float, moved)) == pytest.approx(abs(result.x - start.x + 1j * (result.y - start.y)), abs=0.51)
    assert fixed == ["", "yes", "", ""]

    levels = [f"{level:.2f}" for level in wf.noise_levels(run.study, result)[::-1]]
    assert texts("#noise td:nth-of-type(5)") == levels
    assert texts("#rules tbody th")[1:] == ["BSpacing", "CNoise", "DEffective turbulence"]
    assert texts("#rules tbody tr:nth-child(3) td") == ["at most 20.00 dB(A)", f"{levels[0]} dB(A)", HOSTILE, "no"]
    assert {"N", "C", "A4", "500 m"} < set(texts("#map text"))
    assert {"Noise level that is a limit", "Receptors above their limit", "Fixed"} < set(texts("#map .keys li"))


def test_names_stay_text_and_nothing_is_fetched(browser, run, texts):
    assert texts("h1") == [HOSTILE]
    assert texts("#turbines tbody th") == list(run.layout.names)
    assert texts("#noise tbody th") == [HOSTILE, MARKUP]
    assert texts(".pins p > b") == [*run.layout.names, HOSTILE, MARKUP]
    assert texts("#energy tbody th")[2:4] == [MARKUP, HOSTILE]
    for picture in ("#energy", "#map"):
        assert any(each.startswith(MARKUP[:11]) for each in texts(f"{picture} svg text"))
    assert not texts("script, img, #x")
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    browser.execute_script("console.error('the log is read')")
    (entry,) = browser.get_log("browser")
    assert "the log is read" in entry["message"]


def test_the_keyboard_the_mouse_and_a_finger_show_a_turbines_figures(browser, run, texts):
    def assert_shows(k, within=".pinned"):
        (tip,) = browser.execute_script(SHOWN, ".pins p")
        assert tip.splitlines()[:2] == [run.layout.names[k], f"AEP {run.problem['turbine_aep'][k]:.3f} GWh"]
        tip, frame = (
            browser.execute_script(f"return {each}.getBoundingClientRect()")
            for each in (f"document.querySelectorAll('.pins p')[{k}]", f"document.querySelector('{within}')")
        )
        assert frame["left"] < tip["left"] < tip["right"] < frame["right"]
        assert frame["top"] < tip["top"] < tip["bottom"] < frame["bottom"]

    assert browser.execute_script(SHOWN, ".pins p") == []
    browser.execute_script("document.querySelector('.skip').focus(); document.querySelector('#map').scrollIntoView()")
    for k in range(2):
        browser.switch_to.active_element.send_keys(Keys.TAB)
        assert_shows(k)
    for k in range(4):
        browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": "mouseMoved"} | browser.execute_script(DOT, k))
        assert_shows(k)

    browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": "mouseMoved", "x": 0, "y": 0})
    show_on(browser, 360, 740)
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360
    browser.execute_script(
        "document.querySelectorAll('.pins li')[2].scrollIntoView({block: 'center', inline: 'center'})"
    )
    for kind, points in (("touchStart", [browser.execute_script(DOT, 2)]), ("touchEnd", [])):
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    WebDriverWait(browser, 20, 0.05).until(lambda _: browser.switch_to.active_element.text.startswith(MARKUP))
    assert_shows(2, within="body")


def test_on_paper_nothing_is_cut_off(browser, texts):
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    show_on(browser, 680, 1000)  # A4 within its margins
    cut = "return [...document.querySelectorAll('html, section, .scroll, .picture')].filter(each => "
    assert browser.execute_script(cut + "each.scrollWidth > each.clientWidth).map(each => each.outerHTML)") == []
    assert browser.execute_script(SHOWN, ".pins, .on-screen") == []
    pdf = base64.b64decode(
        browser.execute_cdp_cmd("Page.printToPDF", {"paperWidth": 8.27, "paperHeight": 11.69})["data"]
    )
    assert 3 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 5

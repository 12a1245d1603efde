"""Opens a saved page in headless Chromium.

    class Page(BrowserCase):               # a harness.Case whose tests share one browser
        def test_it(self):
            self.browser.open(path, PHONE)
            self.browser.press(Keys.TAB)
            self.assertEqual(self.browser.faults(), [])
"""

import shutil
import tempfile
from pathlib import Path

from harness import Case
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By

LAPTOP, PHONE = (1280, 800), (375, 740)


def program(name):
    path = shutil.which(name)
    assert path, f"{name} is missing: run scripts/packages test"
    return path


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = program("chromium")
        # Its sandbox does not start as root. With no name resolving, it reaches no network.
        for flag in ("--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                     "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        self.driver = webdriver.Chrome(service=Service(program("chromedriver")), options=options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.driver.quit()

    def open(self, path, size=LAPTOP):
        self.resize(size)
        self.driver.get(Path(path).resolve().as_uri())
        return self.driver

    def resize(self, size):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})

    def set_scheme(self, scheme):
        """light or dark"""
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        """Of the elements that match and are displayed."""
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter(each => each.getClientRects().length).map(each => each.textContent)", selector)

    def press(self, *keys):
        ActionChains(self.driver, duration=0).send_keys(*keys).perform()

    def faults(self):
        """Script errors, refused or fetched resources, and a page wider than its window."""
        faults = [entry["message"] for entry in self.driver.get_log("browser")]
        return faults + self.driver.execute_script("""
            const {scrollWidth, clientWidth} = document.documentElement;
            return performance.getEntriesByType("resource").map(each => `fetched ${each.name}`)
                .concat(scrollWidth > clientWidth ? [`${scrollWidth} px wide in ${clientWidth}`] : []);""")


class BrowserCase(Case):
    @classmethod
    def setUpClass(cls):
        cls.browser = cls.enterClassContext(Browser())

    def setUp(self):
        """Unlike a Case, it does not end all descendants: the browser is one."""
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

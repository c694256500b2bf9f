"""Headless Chromium, for the tests of the viewer."""

import os
import shutil
import tempfile
import time

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

PATIENCE = 30  # Seconds.

FLAGS = [
    "--headless",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--force-prefers-reduced-motion",
    "--no-first-run",
    "--no-proxy-server",
    # No name resolves, so nothing can leave the machine.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def _program(name):
    path = shutil.which(name)
    assert path, f"{name} is not on PATH; run scripts/install-packages test"
    return path


class Browser:
    """One tab. Elements are named by CSS selectors, and are waited for."""

    def __init__(self):
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        options = webdriver.ChromeOptions()
        options.binary_location = _program("chromium")
        options.accept_insecure_certs = True
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        options.ignore_local_proxy_environment_variables()
        for flag in (*FLAGS, f"--user-data-dir={self.profile.name}"):
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        service = Service(_program("chromedriver"))
        self.driver = webdriver.Chrome(service=service, options=options)
        self.run = self.driver.execute_script

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.driver.quit()
        self.profile.cleanup()

    def open(self, url, width=1440, height=860):
        """Loads the page afresh, even if only its fragment differs."""
        self.driver.get("about:blank")
        self.driver.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False},
        )
        self.driver.get(url)

    def until(self, condition):
        """Returns the first result of `condition()` that is true."""
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                if result := condition():
                    return result
            except StaleElementReferenceException:
                pass
            assert time.monotonic() < deadline, (self.errors(), self.texts("body"))
            time.sleep(0.02)

    def settle(self, view=".explorer"):
        """Waits until `view` is there, and the page has caught up with its address."""
        self.find(view)
        self.driver.execute_async_script("requestAnimationFrame(arguments[0])")
        self.until(lambda: not self.all("[aria-busy=true]"))

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def values(self, selector, expression):
        """`expression` of each element `e` that matches now."""
        found = "[...document.querySelectorAll(arguments[0])]"
        return self.run(f"return {found}.map((e) => {expression})", selector)

    def texts(self, selector):
        return self.values(selector, "e.textContent")

    def expect(self, selector, words):
        """Waits for an element that has `words` in its text."""
        self.until(lambda: any(words in text for text in self.texts(selector)))

    def click(self, selector, words=""):
        """Clicks the first element that has `words` in its text."""

        def attempt():
            for element in self.all(selector):
                if words in element.get_property("textContent"):
                    element.click()
                    return True

        self.until(attempt)

    def press(self, *keys):
        self.actions().send_keys(*keys).perform()

    def actions(self):
        return ActionChains(self.driver, duration=0)

    def errors(self):
        """What scripts and the content security policy have complained of since."""
        entries = self.driver.get_log("browser")
        return [entry["message"] for entry in entries if entry["source"] != "network"]

"""Takes demo-report.png, the picture in the README, of the report that its commands write.

Usage: python docs/picture_report.py plan/report.html
"""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 760, "height": 860})
    page.goto(Path(sys.argv[1]).resolve().as_uri())
    page.locator("#map-legend strong").wait_for()
    shots = [page.screenshot(), page.locator("#explorer").screenshot()]

answer, explorer = (Image.open(io.BytesIO(shot)) for shot in shots)
picture = Image.new("RGB", (answer.width + explorer.width, explorer.height), "white")
picture.paste(answer, (0, 0))
picture.paste(explorer, (answer.width, 0))
picture.quantize(256).save(Path(__file__).with_name("demo-report.png"), optimize=True)

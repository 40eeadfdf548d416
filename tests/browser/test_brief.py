"""The brief, as its recipient gets it."""

import io
from datetime import date

from pypdf import PdfReader

from epimodels import to_link

from .actions import text

STUDY = {"view": "brief", "title": "Measles this spring", "note": "Please read this. " * 50, "start_date": "2027-03-01"}


def test_a_phone_shows_the_finding_and_its_chart_at_once_and_a_print_has_the_date_and_link(go_to):
    page = go_to("/" + to_link({"model": "programme", "preset": "measles", "study": STUDY}), phone=True)
    chart = page.locator("#chart-series").bounding_box()
    assert chart["y"] + chart["height"] <= 812
    assert "82.9% vaccinated" in text(page) and "long run" not in text(page)
    assert "Doing nothing" in text(page, "brief-result") and "newborns" in text(page, "brief-result")
    pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    printed = "".join(pages[0].extract_text().split())
    assert len(pages) <= 2 and f"Printedon{date.today().day}" in printed and page.url[:60] in printed

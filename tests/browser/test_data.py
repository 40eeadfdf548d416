import json
import re
import subprocess
import sys
from datetime import date, timedelta
from itertools import accumulate

from playwright.sync_api import expect

from epimodels import limits
from epimodels.study.state.examples import BOARDING_SCHOOL, ITALY, italy
from epimodels.study.state.link import link_to, open_link
from tests.fitting.italy import PATIENTS, PATIENTS_FROM
from tests.harness import ROOT, settle

from .actions import choose, click, download, plotted, text, type_in, upload

SCHOOL = "Datum;im Bett;genesen\r\n" + "".join(
    f"{day + 1:02}.02.1978;{count:g};0\r\n" for day, count in enumerate(BOARDING_SCHOOL.values)
)


PLACES = "date,location,total_deaths\n" + "".join(
    f"{date(2020, 2, 24) + timedelta(day)},{place},{total * size:.0f}\n"
    for place, size in (("Elsewhere", 3), ("Italy", 1), ("Nowhere", 0))
    for day, total in enumerate(accumulate(ITALY.values, initial=7))
)


def test_from_a_file_of_several_places_to_a_counterfactual_brief(go_to):
    page = go_to("/?view=data")
    upload(page, "series", "deaths.csv", PLACES.encode())
    choose(page, "location", "Italy")
    page.get_by_label("Turn running totals into new counts").check()
    settle(page)
    choose(page, "The values are", "New deaths")
    click(page, "Use these data")
    click(page, "Propose what to fit")
    assert "Enter the population" in text(page, "fit")
    type_in(page, "People in this place", "60,400,000")
    click(page, "Propose what to fit")
    unfitted = page.url
    click(page, "Fit")
    assert re.search(r"explains 9[34]% of the variation", text(page, "fit")) and "4 March" in text(page, "fit")
    assert not page.locator("#fit .caution").count()
    fitted, link = plotted(page, "fitted", trace=1), page.url
    assert plotted(page, "observed", trace=1) == fitted and "The fitted model explains" in text(page)
    click(page, "Undo the fit")
    assert (
        page.url == unfitted and plotted(page, "observed", trace=1) != fitted and "Plan from" not in text(page, "fit")
    )
    page.go_back()
    settle(page)
    assert page.url == link and plotted(page, "fitted", trace=1) == fitted
    assert plotted(page, "observed", "x")[0].startswith("2020-02-25")

    with page.expect_response(lambda response: "replay" in (response.request.post_data or "")):
        page.get_by_role("button", name="What if the measure had come a week earlier?").click()
    page.wait_for_url(re.compile("view=plan"))
    brief = go_to(page.url.replace("view=plan", "view=brief"))
    claim = r"26 February instead of 4 March averts about ([\d,]+) deaths \(([\d,]+) to ([\d,]+)\)"
    averted, low, high = (int(x.replace(",", "")) for x in re.search(claim, text(brief, "brief-finding")).groups())
    assert 25_000 < low < averted < high < sum(ITALY.values)
    assert plotted(brief, "fitted", trace=1) == fitted and "All else was assumed" in text(brief, "brief-fit")

    unsure = go_to(brief.url.replace("view=brief", "view=uncertainty"))
    assert "uncertainty of your fit" in text(unsure, "ranges") and "Nine in ten" in text(unsure, "ensemble")
    click(unsure, "Drop the fit's uncertainty")
    assert "uncertainty of your fit" not in text(unsure, "ranges") and open_link(unsure.url)[0].joint is None


def test_from_deaths_and_patients_to_a_plan_from_the_last_day(go_to):
    page = go_to(link_to(italy().updated(draws=20)))
    rows = "".join(f"{PATIENTS_FROM + timedelta(day)},{count}\n" for day, count in enumerate(PATIENTS))
    upload(page, "series", "patients.csv", f"date,patients\n{rows}".encode())
    choose(page, "The values are", "People in hospital on that day", within="#series-file")
    click(page, "Use these data")
    assert plotted(page, "also_observed", "x")[0].startswith("2020-02-24")
    click(page, "Propose what to fit")
    click(page, "Fit")
    assert "of that in people in hospital" in text(page) and "Assumed, not estimated" in text(page, "fit")
    click(page, "Plan from here")
    assert "Figures count from 31 May" in text(page) and "draws from the fit" in text(page)
    assert "Infections*" in text(page, "result") and "Deaths*" not in text(page, "result")
    brief = go_to(page.url.replace("view=plan", "view=brief"))
    assert plotted(brief, "fitted-2") == list(PATIENTS) and "intervals are too narrow" in text(brief, "brief-fit")


def test_upload_fit_export_and_reopen(go_to, visit):
    page = go_to("/?model=sirs&preset=boarding-school&view=data")
    upload(page, "series", "school.csv", SCHOOL.encode("utf-16"))
    assert "more than one column" in text(page, "series-file")
    choose(page, "Column of values", "im Bett")
    choose(page, "The values are", "People ill on that day (prevalence)")
    assert "Read 14 values from 1 February 1978 to 14 February 1978" in text(page, "series-file")
    click(page, "Use these data")
    choose(page, "Estimate", "Recovery rate γ")
    click(page, "Add: Estimate")
    click(page, "Fit")
    assert "3.804" in text(page, "fit") and "3,874.4" in text(page, "fit")
    assert (
        "an estimated 3.8 others" in text(page)
        and "0.42 to 0.48" in text(page, "fit")
        and "explains 97%" in text(page, "observed")
    )

    assert download(page, "PNG of the chart Residuals").startswith(b"\x89PNG")
    assert download(page, "SVG of the chart Residuals").startswith(b"<svg")
    assert len(download(page, "CSV of the chart Residuals").splitlines()) == 15
    page.get_by_text("File", exact=True).click()
    saved = download(page, "Save the scenario (JSON)")
    page.get_by_text("File", exact=True).click()
    click(page, "Python code for this view")
    script = page.locator("dialog pre").inner_text()
    assert "sum_of_squares=3874.3" in subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)

    again = visit("/?view=lessons")
    upload(again, "scenario", "scenario.json", saved)
    assert again.url == page.url and text(again) == text(page)
    assert open_link(again.url)[0].to_dict() == json.loads(saved)


def test_a_pasted_serial_interval_is_previewed_converted_and_shared(go_to):
    page = go_to("/?view=data&tau1=3")
    page.locator("#profile-file").get_by_text("Or paste").click()
    cells = "".join(f"{n / 10}\t{(n / 10) ** 5 * 2.718 ** (-n / 10):.6f}\n".replace(".", ",") for n in range(200))
    page.locator("#profile-file textarea").fill(cells)
    click(page, "Read the pasted cells")
    assert "Read 200 values" in text(page, "profile-file") and "z=" not in page.url
    choose(page, "The values are", "A generation time or serial interval")
    assert "before the latent delay ends" in text(page, "profile-file")
    before = text(page).split("spreads if")[0].split()[-1]
    click(page, "Use it, with those values")
    again = go_to(page.url)
    assert before in text(again) and "Mean generation time: 6" in text(again, "profile")
    assert len(open_link(again.url)[0].scenario.parameters["beta"].ages) >= 200


def test_files_that_cannot_be_used_leave_the_scenario_alone(go_to):
    page = go_to("/?view=data")
    type_in(page, "Latent delay τ₁", "2")
    link = page.url
    upload(page, "series", "photo.png", b"\x89PNG\r\n\x1a\n\0\0")
    assert "is not text" in text(page, "series-file")
    huge = {"name": "huge.csv", "mimeType": "text/csv", "buffer": b"1" * (limits.FILE_BYTES + 1)}
    page.locator("#file-series").set_input_files(huge)
    expect(page.locator("#series-file")).to_contain_text("limit of 5 MB")
    upload(page, "scenario", "typo.json", b'{"parameters": {"sigm": 1}}')
    settle(page)
    assert "did you mean 'sigma'" in text(page, "notice") and page.url == link

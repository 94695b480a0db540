"""The reports of the shipped configs in a browser. Those of sandeel are with its whole runs."""

import pytest

import coupler

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "changes", "heading"),
    [
        ("gadoid-rules", {"management.members": 10}, "Harvest rules"),
        ("gadoid-tuning", {"management.members": 10, "tuning.levels": 3}, "Harvest rules"),
        ("herring-survey", {"variants": {}, "survey.record": True}, "Survey"),
        ("pelagic-twin", {"reanalysis.members": 50}, "Ensemble Kalman filter"),
    ],
)
def test_a_report_shows_its_figures_and_asks_for_nothing(name, changes, heading, tmp_path, opened):
    """`opened` fails on any request, console message, empty image or link to a missing table."""
    coupler.run(name, tmp_path, set=changes, quiet=True)
    headings, figures = opened(tmp_path)
    assert heading in headings
    assert figures >= 2


def test_the_report_of_a_real_survey_opens(data, tmp_path, opened):
    """It has no true stock to draw beside the estimate."""
    project = {"survey.project": str(data / "survey" / "WP_CSHER_2019.zip")}
    coupler.run("stox-estimate", tmp_path, set=project, quiet=True)
    assert opened(tmp_path)[1] >= 2

"""Rules about the host are claimed, allowed and explained like any rule."""

import pytest
from support import cli

import ledtwin
from ledtwin.catalog import host_rules
from ledtwin.catalog.sheet import event_wordings
from ledtwin.clients import reference
from ledtwin.clients.api.links import LocalLink
from ledtwin.ext import codes
from ledtwin.protocol import messages as m

RULE = "host.unmodelled"


@pytest.fixture
def link():
    link = LocalLink(m.NewBoard("BD1754HFN"))
    link.execute(m.Wait(500))
    link.engine.report(RULE, "It used DMA.")
    link.engine.report(RULE, "It used DMA.", time_ns=700)
    return link


def test_a_doubt_keeps_a_run_from_passing(link):
    verdict = link.engine.verdict()
    (finding,) = verdict.failing()
    assert (finding.rule, finding.total, len(finding.cases), finding.severity) == (RULE, 2, 1, "doubt")
    assert [v.time_ns for v in ledtwin.Board.over(link).violations] == [500, 700]
    with pytest.raises(ledtwin.CheckError, match=RULE):
        link.execute(m.ExpectClean())


@pytest.mark.parametrize("excuse", [m.Allow(RULE.upper()), m.Claim(RULE, False, 500, 2)])
def test_an_excuse_holds_and_outlasts_a_snapshot(link, excuse):
    link.execute(excuse)
    link.execute(m.Restore(link.execute(m.Snapshot()).data))
    assert link.engine.verdict().failing(strict=True) == []
    assert link.engine.verdict().findings[0].total == 2


def test_a_claim_covers_only_what_came_before(link):
    with pytest.raises(ledtwin.CheckError, match="found 2"):
        link.execute(m.Claim(RULE, False, None, 1))
    link.execute(m.Claim(RULE, False))
    link.engine.report(RULE, "It used I2S.")
    assert [case.message for case in link.engine.verdict().failing(strict=True)[0].cases] == ["It used I2S."]


def test_a_misspelt_name_is_refused(link):
    with pytest.raises(ledtwin.InputError, match=r"host\.unmodeled"):
        link.execute(m.Allow("host.unmodeled"))
    assert RULE in cli("explain", "host.unmodeled").stderr


def test_explain():
    assert "allow host.unmodelled" in " ".join(cli("explain", RULE).stdout.split())
    assert all(name.islower() for name in host_rules.load())
    assert "switched a sink off" in cli("explain", "line_dropped").stdout
    assert event_wordings().keys() == codes.EVENT_CODES.keys()


@pytest.mark.parametrize("name", codes.RULE_CODES)
def test_every_rule_of_a_chip_is_explained(name):
    text = " ".join(reference.explain(name))
    assert "Broken when" in text and "{" not in text

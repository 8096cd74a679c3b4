import tomllib

import pytest
from support import ROOT

from ledtwin.catalog import datasheet


def layers():
    own = tomllib.loads((ROOT / "seeds/chips/bd1601muv.toml").read_text())
    families = [
        tomllib.loads((ROOT / f"seeds/families/{name}.toml").read_text()) for name in own.pop("families")
    ]
    return [*families, own]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"figures": {"t_off": {"is": "1ms", "about": ""}}}, "no valid mark on t_off"),
        ({"figures": {"t_off": {"is": "1ms", "mark": "X", "about": ""}}}, "no valid mark on t_off"),
        ({"figures": {"t_off": {"is": "2ms / 1ms / 3ms", "mark": "D", "about": ""}}}, "out of order"),
        ({"figures": {"t_off": {"is": "1V / 1ms / 3ms", "mark": "D", "about": ""}}}, "a duration is needed"),
        (
            {"rules": {"t_lo.min": {"severity": "error", "mark": "D", "limit": "t_low"}}},
            "unknown figure t_low",
        ),
        ({"rules": {"t_lo.min": {"severity": "fatal", "mark": "D"}}}, "unknown severity"),
        ({"behaviour": ["It glows."]}, "no valid mark"),
        ({"colour": "blue"}, "colour"),
    ],
)
def test_a_fact_that_is_not_valid_is_refused(change, cause):
    assert datasheet.from_data(datasheet.merge(layers())).part == "BD1601MUV"
    with pytest.raises(ValueError, match=cause):
        datasheet.from_data(datasheet.merge([*layers(), change]))

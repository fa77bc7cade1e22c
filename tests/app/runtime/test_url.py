from urllib.parse import parse_qsl

import param
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baryflow_app.runtime.url import Numbers, UrlState

seeded = settings(derandomize=True, deadline=None, max_examples=100)


class Settings(param.Parameterized):
    size = param.Integer(10, bounds=(1, 2000))
    step = param.Number(0.5, bounds=(0.01, 0.99))
    on = param.Boolean()
    speed = param.Selector(objects={"slow": 0.25, "usual": 1, "named": "a&b"})
    weights = Numbers(bounds=(0, 1e20), max_length=4)
    title = param.String()


NAMES = ("size", "step", "on", "speed", "weights", "title")


def visit(arguments):
    model, reports = Settings(), []
    url = UrlState(arguments, reports.append)
    url.bind(model, *NAMES)
    url.report_unread()
    return model, url, reports


def values(model):
    return [getattr(model, name) for name in NAMES]


def test_bad_keys_are_reported_and_the_good_ones_apply():
    model, url, reports = visit({"size": "2001", "step": "0.25", "on": "maybe", "colour": "red"})
    assert (model.size, model.step, model.on, url.query) == (10, 0.25, False, "step=0.25")
    assert reports == [
        "Ignored size=2001 in the link: expected a whole number from 1 to 2000.",
        "Ignored on=maybe in the link: expected 0 or 1.",
        "Ignored colour in the link: this page has no such setting.",
    ]


@seeded
@given(
    size=st.integers(1, 2000),
    step=st.floats(0.01, 0.99),
    on=st.booleans(),
    speed=st.sampled_from([0.25, 1, "a&b"]),
    weights=st.lists(st.floats(0, 1e20), max_size=4).map(tuple),
    title=st.text(max_size=20),
)
def test_any_settings_come_back_from_their_link(**chosen):
    model, url, _ = visit({})
    model.param.update(**chosen)
    again, _, reports = visit(dict(parse_qsl(url.query, keep_blank_values=True)))
    assert (values(again), reports) == (values(model), [])


awkward = st.sampled_from(
    ["nan", "-inf", "1e999", "", "1,,2", "9" * 5000, "0x10", "1,2,3,4,5", "\0"]
)
texts = awkward | st.text() | st.floats().map(str) | st.integers(-9, 3000).map(str)


@seeded
@given(st.dictionaries(st.sampled_from(NAMES), texts))
def test_any_link_gives_values_in_range_or_a_report(arguments):
    model, _, reports = visit(arguments)
    assert 1 <= model.size <= 2000 and 0.01 <= model.step <= 0.99
    assert len(model.weights) <= 4 and all(0 <= weight <= 1e20 for weight in model.weights)
    for key, text in arguments.items():
        if any(report.startswith(f"Ignored {key}=") for report in reports):
            assert getattr(model, key) == Settings.param[key].default
        elif key in ("size", "step"):
            assert getattr(model, key) == float(text)


def test_adopted_defaults_leave_the_link():
    model, url, _ = visit({"size": "3"})
    url.adopt_defaults(model)
    assert url.query == ""
    model.size = 10
    assert url.query == "size=10"


def test_a_key_without_bounds_cannot_be_bound():
    class Loose(param.Parameterized):
        size = param.Integer(1, bounds=(1, None))

    with pytest.raises(TypeError, match="no bounds"):
        UrlState({}, print).bind(Loose(), "size")

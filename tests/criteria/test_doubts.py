"""Each doubt stands just where the point could fail. The limits are worked out by hand."""

import numpy as np
import pytest

from fepost.criteria.transitions import added_miner_sum
from fepost.flags import FLAGS, Origin
from fepost.resistance import SNCurve
from tests.result.jobs import event, flags, run

STRAIGHT = {"fat": 71, "slope": 3}
CORRODING = {"curve": "DNV W3 free"}
W3_FREE = (10**10.493 / 2e6) ** (1 / 3)
C2_FREE = (10**11.824 / 2e6) ** (1 / 3)


def by(*criteria):
    return {"assessment": {"criteria": criteria}}


def halves(span):
    return event(1e6, "a", across=span), event(1e6, "b", across=span)


def levels(span, load="across"):
    """1e6 steps with this range, beside ranges that do no damage to speak of."""
    return event(1e6, "a", **{load: (2, 1)}), event(1e6, "b", **{load: (2, span - 1)})


# The flag, the events for a range, that range at the limit, and the job's other keys.
LIMITS = [
    ("parallel-unchecked", lambda r: [event(across=20, along=r)], 100, {}),
    ("parallel-unchecked", lambda r: [event(along=r, across=20)], 63, {"parallel_curve": "IIW 63"}),
    ("parallel-unchecked", lambda r: [event(across=20, along=r)], 100, by("ec3", "iiw-1996")),
    (
        "parallel-unchecked",
        lambda r: [event(across=500, along=150 + r)],
        100,
        {"method": "notch", "radius": 0.05},
    ),
    ("above-yield", lambda r: [event(10, across=r)], 1.5 * 355, {}),
    ("above-yield", lambda r: [event(10, along=r, across=300)], 1.5 * 355, {}),
    ("above-yield", lambda r: [event(10, shear=r)], 1.5 * 355 / 3**0.5, {}),
    ("peak-above-yield", lambda r: [event(across=20, along=(2, r))], 1.5 * 355, {}),
    ("transitions", levels, 100, {}),
    ("transitions", lambda r: levels(r, "shear"), 80, {}),
    ("transitions", lambda r: levels(r, "along"), 100, {}),
    ("transitions", lambda r: levels(r, "along"), 100, by("iiw", "parallel")),
    ("curve-unused", lambda r: [event(across=r)], W3_FREE, CORRODING | by("max-shear")),
    ("curve-unused", lambda r: [event(shear=r)], 50, {"shear_curve": "IIW 50"} | by("principal")),
    ("curve-unused", lambda r: [event(along=r)], 100, {"method": "notch"} | by("von-mises")),
    (
        "curve-unused",
        lambda r: [event(across=r)],
        71,
        {"curve": "IIW 71", "tables": {"criteria": {"iiw": {"curve": "IIW 100"}}}},
    ),
    ("parallel-unchecked", lambda r: [event(along=r)], C2_FREE, CORRODING),
    ("unearned-credit", lambda r: [event(across=r, along=0.3 * r)], 100, by("von-mises")),
    ("compressive-mean", lambda r: [event(across=(r, -100))], 100, by("findley")),
    ("miner-sum", halves, 71 * 0.5 ** (1 / 3), {"curve": STRAIGHT}),
    ("notch-class", lambda r: [event(across=r)], 100, {"curve": "IIW 225"}),
    ("thick-plate", lambda r: [event(across=r)], 71 / 2**0.3, {"curve": STRAIGHT, "thickness": 50}),
    ("parent-metal", lambda r: [event(2e6 / 32, across=r)], 320, {"curve": "IIW 125"}),
]  # fmt: skip


@pytest.mark.parametrize(("flag", "events", "limit", "keys"), LIMITS, ids=[c[0] for c in LIMITS])
def test_a_flag_stands_from_its_limit(flag, events, limit, keys):
    below, above = (run(*events(factor * limit), **keys) for factor in (0.98, 1.02))
    assert flag not in flags(below)
    assert flag in flags(above)
    assert above.verdict == ("pass" if FLAGS[flag].effect.name == "DOUBT" else "incomplete")
    assert any(above.findings[flags(above).index(flag)].messages[0] in w for w in above.warnings)


def test_every_second_look_is_tested():
    of_looks = {name for name, flag in FLAGS.items() if flag.origin is Origin.SECOND_LOOK}
    elsewhere = {"synthesis-error", "root-class", "missed-plane"}  # each with its own subject
    assert of_looks - elsewhere <= {case[0] for case in LIMITS}


@pytest.mark.parametrize(
    ("events", "keys"),
    [
        (levels(200), {"assessment": {"transitions": 0}}),
        (halves(65), {"curve": STRAIGHT, "assessment": {"miner_sum": 1}}),
        ([event(shear=70)], {"curve": "DNV W3 free", "shear_curve": "IIW 80"}),
        ([event(shear=70)], {"curve": "DNV W3 air"}),
        ([event(across=(120, -100))], {"condition": "stress-relieved"} | by("findley")),
        ([event(across=68)], {"curve": STRAIGHT, "thickness": 50, "thickness_exponent": 0}),
        ([event(10, across=560)], {"tables": {"material": {"yield_strength": 460}}}),
        (
            [event(across=20, along=110)],
            {"tables": {"criteria": {"parallel": {"parallel_curve": "IIW 125"}}}}
            | by("iiw", "parallel"),
        ),
    ],
)
def test_the_remedy_removes_it(events, keys):
    result = run(*events, **keys)
    assert (result.verdict, flags(result)) == ("pass", [])


def test_a_criterion_for_proportional_loading_is_doubted_only_by_itself():
    def turning(span):
        loads = event(across=span, shear=span / 3**0.5)
        loads["loads"]["shear"]["phase"] = 90
        return loads

    assert flags(run(turning(90), **by("principal", "parallel"))) == ["non-proportional"]
    assert flags(run(turning(90), **by("principal", "ec3"))) == []
    assert flags(run(turning(60), **by("principal"))) == []


def test_a_rare_overload_does_not_hide_the_steps_below_it():
    overload = event(1, "overload", across=(400, 200))
    assert "transitions" in flags(run(*levels(150), overload))


def test_events_that_all_start_from_rest_have_no_steps():
    events = [event(2e5, str(span), across=(span, span / 2)) for span in (60, 100, 150)]
    result = run(*events)
    assert 0.9 < result.damage["iiw"][0] < 1
    assert flags(result) == []


@pytest.mark.parametrize("seed", range(5))
def test_the_worst_order_is_that_of_sorted_lists(seed):
    random, curve = np.random.default_rng(seed), SNCurve("", 90, 3, 1e7, 5)
    extents, repeats = np.sort(random.normal(0, 80, (6, 7, 2))), random.integers(1, 9, 7)
    found = added_miner_sum(extents, repeats.astype(float), curve)
    for point, added in zip(extents, found, strict=True):
        lows, highs = np.repeat(point, repeats, axis=0).T
        paired = np.maximum(np.sort(highs)[::-1] - np.sort(lows), 0)
        worst, counted = (np.sum(1 / curve.endurance(r)) for r in (paired, highs - lows))
        assert added == pytest.approx(worst - counted, rel=1e-9)


@pytest.mark.parametrize(
    "criterion", ["iiw", "principal-iiw", "von-mises", "eesh", "principal", "findley", "mwcm"]
)
def test_a_strict_pass_means_that_each_normal_stress_holds_alone(criterion):
    """At 2e6 cycles of a sine, that is a range of at most 100 MPa."""
    random, passed = np.random.default_rng(1), 0
    for _ in range(25):
        spans, means = random.uniform(0, [125, 125, 30]), random.uniform(-150, 50, 3)
        loads = dict(zip(("across", "along", "shear"), zip(spans, means, strict=True), strict=True))
        if run(event(**loads), assessment={"criteria": [criterion], "strict": True}).passed:
            passed += 1
            assert spans[:2].max() <= 100
    assert passed >= 5

"""The flags of a point's result by one criterion: about the limits of its rules and curves."""

from fepost.flags.record import MEASURED, Effect, Flag, Origin

OF_CRITERIA = (
    Flag(
        "non-proportional",
        "The loading is non-proportional, where this criterion can be unsafe.",
        Effect.DOUBT,
        remedy="Add a criterion for such loading, such as iiw.",
        reach=MEASURED,
    ),
    Flag(
        "principal-direction",
        "The principal stress lies more than 60 degrees from the weld normal.",
    ),
    Flag("principal-signs", "The principal stresses in the notch have opposite signs."),
    Flag("not-for-notch", "This criterion is not meant for notch stress."),
    Flag(
        "parallel-stress",
        "Stress along the weld, which this criterion ignores, is the more severe.",
    ),
    Flag(
        "compressive-mean",
        "It takes credit for a compressive mean, which as-welded joints lack.",
        Effect.DOUBT,
        remedy="Without that credit the point fails. Use a criterion such as iiw.",
        reach=MEASURED,
    ),
    Flag("long-life", "The life is beyond the 3e5 cycles up to which it fits as-welded tests."),
    Flag(
        "low-cycle",
        "The life is below 1e4 cycles, where the S-N curves do not hold.",
        Effect.DOUBT,
        remedy="Assess it by strain, or lower the stress.",
    ),
    Flag(
        "above-yield",
        "A range exceeds 1.5 fy, or 1.5 fy / sqrt(3) in shear.",
        Effect.INCOMPLETE,
        remedy="The S-N curves end there. Lower the stress, or set material.yield_strength.",
    ),
    Flag(
        "peak-above-yield",
        "The stress itself exceeds 1.5 fy. fepost checks no static strength.",
        Effect.DOUBT,
        remedy="Check the static strength, or set material.yield_strength.",
    ),
    Flag(
        "peak-above-code",
        "The stress exceeds 0.66 fy, where the categories of AISC end.",
        Effect.DOUBT,
        remedy="Lower the stress, or set material.yield_strength.",
    ),
    Flag(
        "treatment-lost",
        "The stress, its ratio or the thickness is beyond the limits of HFMI, so the toe counts "
        "as untreated.",
    ),
    Flag(
        "parent-metal",
        "The curve of the unwelded metal gives a shorter life.",
        Effect.DOUBT,
        remedy="The point fails on it. Assess the plate with that curve.",
        reach=MEASURED,
    ),
    Flag("thin-plate", "The 1 mm notch is not meant for plates thinner than 5 mm."),
    Flag("peak-limited", "The mean or peak term is held at 10 times the range it is added to."),
    Flag("no-kt", "Without kt_normal and kt_shear, the factor S is 1."),
    Flag(
        "biaxial-phase",
        "First release only: the two normal stresses were out of phase, which inflated the "
        "result of eesh. Run the job again.",
        origin=Origin.RETIRED,
    ),
    Flag(
        "variance-misleads",
        "First release only: the stress varied most in a way that did little damage, so a "
        "decision by variance was corrected. Run the job again.",
        origin=Origin.RETIRED,
    ),
    Flag(
        "slow-step",
        "First release only: a few slow changes made up most of a history's variance, and may "
        "have hidden damage. Run the job again.",
        origin=Origin.RETIRED,
    ),
    Flag(
        "event-alone",
        "One event alone does more damage than the whole duty, and sets the result.",
    ),
    Flag(
        "transitions",
        "The steps from one event to another are not counted, and may do much of the damage.",
        Effect.DOUBT,
        reach=MEASURED,
        warning="The steps from one event to another are not counted, and may do much of the "
        "damage. Set assessment.transitions to the number of such cycles, or to 0.",
    ),
    Flag(
        "parallel-unchecked",
        "Stress along the weld fails on its own class, and no chosen criterion looks at it.",
        Effect.INCOMPLETE,
        origin=Origin.SECOND_LOOK,
        remedy='Add "parallel" to assessment.criteria, and give the class as `parallel_curve`.',
    ),
    Flag(
        "curve-unused",
        "A stress fails on the weld's curve for it, which no chosen criterion uses.",
        Effect.DOUBT,
        origin=Origin.SECOND_LOOK,
        remedy='Add "iiw" and "parallel" to assessment.criteria.',
        reach=MEASURED,
    ),
    Flag(
        "unearned-credit",
        "The stress across the weld fails alone, and passes only because this criterion lets "
        "another stress help.",
        Effect.DOUBT,
        origin=Origin.SECOND_LOOK,
        remedy="Use a criterion such as iiw.",
        reach=MEASURED,
    ),
    Flag(
        "synthesis-error",
        "The point fails if its damage is three standard errors of the synthesis higher.",
        Effect.DOUBT,
        origin=Origin.SECOND_LOOK,
        remedy="Give the event a longer `duration`.",
        reach=MEASURED,
    ),
    Flag(
        "missed-plane",
        "A few cycles of a long history do the damage, so the search can miss a narrow wedge of "
        "worse planes. The point fails if it has.",
        Effect.DOUBT,
        origin=Origin.SECOND_LOOK,
        remedy="Lower the stress by a few percent, or take a criterion such as iiw.",
        reach=MEASURED,
    ),
    Flag(
        "miner-sum",
        "A curve in figures is allowed a Miner sum of 1. The point fails at the 0.5 of a named "
        "IIW curve.",
        Effect.DOUBT,
        origin=Origin.SECOND_LOOK,
        remedy="Set assessment.miner_sum.",
        reach=MEASURED,
    ),
    Flag(
        "notch-class",
        "The curve is a class for notch stress, and the point fails on one for hot-spot stress.",
        Effect.DOUBT,
        origin=Origin.SECOND_LOOK,
        reach=MEASURED,
    ),
    Flag(
        "root-class",
        "The curve is higher than any class for the stress on a throat, and the root fails on one.",
        Effect.DOUBT,
        origin=Origin.SECOND_LOOK,
        remedy="Remove that curve, or give a class for roots.",
        reach=MEASURED,
    ),
    Flag(
        "thick-plate",
        "The curve has no thickness correction by default, and the point fails with IIW's.",
        Effect.DOUBT,
        origin=Origin.SECOND_LOOK,
        reach=MEASURED,
    ),
)

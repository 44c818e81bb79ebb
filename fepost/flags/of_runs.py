"""The flags of a whole run or weld, which are raised as a `Note` among its warnings."""

from fepost.flags.record import Effect, Flag, Origin

OF_RUNS = (
    Flag(
        "unfinished-run",
        "The solver's run did not finish, so a step may not have reached its full load.",
        Effect.INCOMPLETE,
        origin=Origin.RUN,
    ),
    Flag(
        "unassessed-joint",
        "The search met a joint that it could not assess, or that the job neither keeps nor drops.",
        Effect.INCOMPLETE,
        origin=Origin.RUN,
        is_omission=True,
    ),
    Flag(
        "wrong-scale",
        "The stress is near nothing and the model is huge, so `units` is wrong.",
        Effect.INCOMPLETE,
        origin=Origin.RUN,
    ),
    Flag(
        "no-load",
        "The stress is near nothing, as with wrong units.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "only-parallel",
        "No chosen criterion looks at the stress across the weld or the shear.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "other-weld",
        "The stress table is that of a weld of another name.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "missing-load",
        "A load is taken as zero, because a weld or a history does not name it.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag("same-step", "Two unit loads read the same stress.", Effect.DOUBT, origin=Origin.RUN),
    Flag(
        "unused-deck",
        "The deck beside the results could not be used, so its steps and axes were not checked.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "diluted-stress",
        "CalculiX may have averaged the zero of a spring into the stress.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "inherited-load",
        "A unit load's step still carries the loads of an earlier one.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "non-linear-load",
        "A unit load's step is not linear, so its stress cannot be scaled or added.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "dynamic-load",
        "A mode, or one instant of a dynamic run, is used as if it were a static unit load.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "missing-modes",
        "The loads reach modes that are not used, or the modes do not fit the static solution.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "no-static-correction",
        "A load acts through the modes alone, which miss some of its stress.",
        Effect.DOUBT,
        origin=Origin.RUN,
        reach=2.0,
    ),
    Flag(
        "no-mean",
        "A spectrum gives no means, and the weld's result depends on them.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "unconfirmed-stress",
        "The axes or the faces of some stress could not be confirmed from the result file.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
    Flag(
        "suspicious-history",
        "A load history looks misread or badly recorded.",
        Effect.DOUBT,
        origin=Origin.RUN,
    ),
)

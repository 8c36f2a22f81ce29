"""Each kind of survey: its reader, the questions that its data raise, and its fit as Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from plantcap_lite import InputError
from plantcap_lite.io import counts, sites

from .questions import CENSUS, DATES, GROUPS, PERIODS, ZEROS, Answers, Question, call

SEED = 1  # so that the same file always gives the same answer


def _no_questions(data: Any) -> list[Question]:
    return []


@dataclass(frozen=True)
class Kind:
    """One way of surveying.

    ``fit`` writes the call that fits ``data``, which is None if the ``counts`` were typed.
    ``roles`` has words for each of the reader's roles, and those in ``several`` may be shared by
    columns. ``settings`` are the reader's own options.
    """

    label: str
    about: str
    chapter: str
    fit: Callable[[Any, Answers], str]
    questions: Callable[[Any], list[Question]] = _no_questions
    counts: Sequence[Question] = ()
    reader: str = ""
    templates: Mapping[str, str] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)
    several: Sequence[str] = ()
    settings: Sequence[Question] = ()


def _menu(name: str, label: str, options: Mapping[Any, str]) -> Question:
    return Question(name, label, "menu", list(options.items()), required=True)


def _ticks(name: str, label: str, values: Sequence[Any]) -> Question:
    return Question(name, label, "ticks", [(value, str(value)) for value in values])


def _covariates(name: str, label: str, data: pd.DataFrame, roles: Sequence[str]) -> list[Question]:
    others = [column for column in data if column not in roles]
    return [_ticks(name, label, others)] if others else []


def _formula(names: Sequence[str] | None) -> str | None:
    if not names:
        return None
    return "~ " + " + ".join(name if name.isidentifier() else f"`{name}`" for name in names)


def _fit_two_samples(data: None, answers: Answers) -> str:
    return call("pc.petersen.fit", **answers)


def _which_survey(data: Mapping[str, Any]) -> list[Question]:
    if len(data) == 1:
        return []
    options: dict[Any, str] = {None: "Choose one", **{name: name for name in data}}
    options[True] = "All of them, as parts of one city"
    return [_menu("survey", "Which survey?", options)]


def _fit_plants(data: Mapping[str, Any] | None, answers: Answers) -> str:
    if data is None:
        return call("pc.plant.fit", call("pc.plant.Survey", **answers))
    name = answers.get("survey", next(iter(data)))
    return call("pc.plant.fit", "data" if name is True else f"data[{name!r}]")


def _strata(data: pd.DataFrame) -> list[Any]:
    return data["stratum"].drop_duplicates().tolist() if "stratum" in data else [None]


def _about_sites(data: pd.DataFrame) -> list[Question]:
    label = "Which of these affect the chance of being counted?"
    questions = _covariates("capture", label, data, sites.ROLES)
    for place, stratum in enumerate(_strata(data)):
        where = "the city" if stratum is None else f"“{stratum}”"
        hint = "Leave this empty if all were walked. If not, they must have been picked at random."
        questions.append(Question(f"areas{place}", f"How many areas has {where}?", hint=hint))
    return questions


def _areas(data: pd.DataFrame, answers: Answers) -> dict[Any, int] | int | None:
    """A stratum with no answer was walked in full."""
    if "stratum" not in data:
        return answers.get("areas0")
    walked = data["stratum"].value_counts().to_dict()
    areas = {name: answers.get(f"areas{i}", walked[name]) for i, name in enumerate(_strata(data))}
    return None if areas == walked else areas


def _fit_sites(data: pd.DataFrame, answers: Answers) -> str:
    capture = _formula(answers.get("capture"))
    return call(
        "pc.plant.fit_sites", "data", capture=capture, areas=_areas(data, answers), rng=SEED
    )


def _has_plants(data: pd.DataFrame) -> bool:
    return "plant" in data.index.names and data.index.get_level_values("plant").any()


def _how_catchable(data: pd.DataFrame) -> list[Question]:
    options = {
        "schnabel": "Yes (a Schnabel census)",
        "chao": "Perhaps not (Chao's lower bound)",
        "mb": "Only until first caught (model Mb)",
    }
    return [] if _has_plants(data) else [_menu("method", "Are all equally easy to catch?", options)]


def _fit_closed(data: pd.DataFrame, answers: Answers) -> str:
    method = answers.get("method", "schnabel")
    if method != "schnabel":
        return call("pc.closed.fit", "data", method=method)
    plants = ["is_plant=data.index.get_level_values('plant')"] if _has_plants(data) else []
    return call("pc.schnabel.fit", call("pc.schnabel.Census.from_histories", "data", *plants))


def _fit_catches(data: pd.DataFrame, answers: Answers) -> str:
    if "recaptured" not in data:
        raise InputError(
            "No column holds the recaptures. Say which does, or if the catches were not put back, "
            "choose that kind of survey."
        )
    released = ["released=data['released']"] if "released" in data else []
    return call("pc.schnabel.classical", "data['caught']", "data['recaptured']", *released)


def _fit_removal(data: pd.DataFrame, answers: Answers) -> str:
    return call("pc.closed.removal", "data")


def _how_related(data: pd.DataFrame) -> list[Question]:
    options = {False: "Perhaps (weigh all the models)", True: "No (the lists are independent)"}
    label = "Does being on one list change the chance of being on another?"
    return [_menu("independent", label, options)] if len(data.columns) > 3 else []


def _fit_lists(data: pd.DataFrame, answers: Answers) -> str:
    return call("pc.lists.fit", "data", interactions=[] if answers.get("independent") else None)


def _which_open_method(data: pd.DataFrame) -> list[Question]:
    options = {
        "uniform": "Bayesian, with the published prior",
        "neutral": "Bayesian, with the neutral prior",
        "popan": "POPAN, for uneven gaps or losses",
        "classical": "Jolly's and Seber's classical formulas",
    }
    return [_menu("method", "Method", options)]


def _fit_open(data: pd.DataFrame, answers: Answers) -> str:
    if answers["method"] in ["popan", "classical"]:
        return call("pc.jolly_seber.fit", "data", method=answers["method"])
    return call("pc.jolly_seber.fit", "data", entry_prior=answers["method"], rng=SEED)


def _about_counts(data: pd.DataFrame) -> list[Question]:
    dynamics = {
        "constant": "Some die or leave, and others arrive",
        "trend": "It grows or shrinks at a steady rate",
        "closed": "It stays the same",
    }
    mixtures = {"poisson": "No (Poisson)", "nb": "Yes (negative binomial)"}
    varies = data.groupby("site").nunique().max() > 1
    of_sites = data[varies.index[~varies]]
    questions = [
        *_covariates("abundance", "Which affect how many live at a site?", of_sites, counts.ROLES),
        *_covariates("detection", "Which affect the chance of being seen?", data, counts.ROLES),
        _menu("mixture", "Do the animals gather at a few of the sites?", mixtures),
    ]
    if data["period"].nunique() > 1:
        questions.append(_menu("dynamics", "How does the population change?", dynamics))
    return questions


def _fit_counts(data: pd.DataFrame, answers: Answers) -> str:
    return call(
        "pc.nmixture.fit",
        "data",
        dynamics=answers.get("dynamics", "closed"),
        mixture=answers["mixture"],
        abundance=_formula(answers.get("abundance")),
        detection=_formula(answers.get("detection")),
    )


def _about_the_count(data: pd.DataFrame) -> list[Question]:
    groups = data["group"].drop_duplicates().tolist()
    return [
        _ticks("counted_groups", "Which stocks were counted in full?", groups),
        Question("count", "How many of those were counted, in all?", required=True),
        Question("count_se", "That count's standard error", hint="Leave it empty if exact."),
    ]


def _fit_genetic(data: pd.DataFrame, answers: Answers) -> str:
    if "counted_groups" not in answers:
        raise InputError("Tick the stocks that were counted in full.")
    return call("pc.genetic.fit", "data", **answers)


TWO_SAMPLES = [
    Question("marked", "Marked in the first sample", required=True),
    Question("caught", "Caught in the second sample", required=True),
    Question("recaptured", "Of those, how many had a mark", required=True),
]
PLANT_COUNTS = [
    Question("census", "Everyone counted, plants included", required=True),
    Question(
        "identified",
        "Plants whom the counters identified",
        hint="By an interview, say. Leave this empty if your survey tried to identify nobody.",
    ),
    Question("yes", "Other plants who said “yes, I was counted”", required=True),
    Question("maybe", "Other plants who said “maybe”", required=True),
    Question("no", "Other plants who said “no”", required=True),
]
PLANT_ROLES = {
    "site": "Site",
    "census": "Census: everyone counted",
    "identified": "Plants identified",
    "yes": "Plants who said yes",
    "maybe": "Plants who said maybe",
    "no": "Plants who said no",
    "plants": "All the plants",
    "identified_targets": "Others identified",
}
HISTORIES: dict[str, Any] = {
    "reader": "read_histories",
    "roles": {
        "id": "Name or tag",
        "occasions": "An occasion, as 0 or 1",
        "history": "History, such as 0110",
        "frequency": "Number with this history",
        "plant": "Whether a plant",
        "date": "Date of capture",
        "occasion": "Occasion of capture",
        "caught": "Whether caught",
    },
    "several": ["id", "occasions", "frequency"],
    "settings": [DATES, GROUPS],
}
CATCH_ROLES = {
    "sample": "Sample or pass",
    "caught": "Number caught",
    "new": "Number without a mark",
    "recaptured": "Number with a mark",
    "released": "Number released",
    "losses": "Number not released",
    "effort": "Effort",
}

KINDS = {
    "plants": Kind(
        "A street count with plants",
        "Decoys stood among the people to be counted, and said afterwards whether they had been.",
        "04_identification",
        _fit_plants,
        _which_survey,
        PLANT_COUNTS,
        reader="read_surveys",
        templates={"surveys": "a row for each survey", "plant_log": "a row for each plant"},
        roles=PLANT_ROLES | {"plant": "One plant's name", "answer": "One plant's answer"},
        several=["site"],
        settings=[CENSUS],
    ),
    "sites": Kind(
        "A city's count, area by area",
        "Many small areas, some with plants. Perhaps only a random sample of them was walked.",
        "22_a_citys_count",
        _fit_sites,
        _about_sites,
        reader="read_sites",
        templates={"sites": "a row for each area walked"},
        roles=PLANT_ROLES | {"stratum": "Stratum"},
        several=["site"],
    ),
    "lists": Kind(
        "Overlapping lists",
        "Two to eight lists of people, with the same person recognised on each.",
        "25_overlapping_lists",
        _fit_lists,
        _how_related,
        reader="read_lists",
        templates={"lists": "a row for each overlap", "people": "a row for each person"},
        roles={"lists": "A list", "count": "Number of people", "id": "Person's name or code"},
        several=["lists"],
    ),
    "two_samples": Kind(
        "Two samples",
        "You marked one sample, and looked for the marks in a second.",
        "01_two_samples",
        _fit_two_samples,
        counts=TWO_SAMPLES,
    ),
    "closed": Kind(
        "Several samples, close together",
        "You know who was caught on each occasion, and nobody arrived or left.",
        "12_schnabel",
        _fit_closed,
        _how_catchable,
        templates={"schnabel": "a row for each individual"},
        **HISTORIES,
    ),
    "catches": Kind(
        "Several samples, as totals",
        "You know only the size of each catch, and how many in it were already marked.",
        "13_schnabel_estimators",
        _fit_catches,
        reader="read_catches",
        templates={"catches": "a row for each sample"},
        roles=CATCH_ROLES,
    ),
    "removal": Kind(
        "Catches that were not put back",
        "Each pass removed what it caught, so the catches fell.",
        "24_removal",
        _fit_removal,
        reader="read_catches",
        templates={"removals": "a row for each pass"},
        roles=CATCH_ROLES,
    ),
    "open": Kind(
        "Several samples, far apart",
        "You know who was caught on each occasion, and animals came and went in between.",
        "19_jolly_seber",
        _fit_open,
        _which_open_method,
        templates={"histories": "a row for each animal"},
        **HISTORIES,
    ),
    "counts": Kind(
        "Repeated counts, with no marks",
        "You counted the animals at many sites, several times each.",
        "16_repeated_counts",
        _fit_counts,
        _about_counts,
        reader="read_counts",
        templates={"counts_wide": "a row for each site", "counts": "a row for each count"},
        roles={
            "site": "Site",
            "count": "Count",
            "visit": "Visit",
            "date": "Date",
            "period": "Period: season or year",
        },
        several=["site", "visit", "count"],
        settings=[PERIODS, ZEROS, DATES],
    ),
    "genetic": Kind(
        "Genetic samples of a run of fish",
        "You have each stock's weekly share of the run, and a full count of some stocks.",
        "15_genetic_mark_recapture",
        _fit_genetic,
        _about_the_count,
        reader="read_compositions",
        templates={
            "compositions": "a row for each week and stock",
            "compositions_wide": "a row for each week",
        },
        roles={
            "week": "Week",
            "group": "Stock",
            "proportion": "Proportion",
            "se": "Standard error",
            "sample_size": "Sample size",
            "weight": "Week's share of the run",
        },
        several=["proportion", "se"],
    ),
}

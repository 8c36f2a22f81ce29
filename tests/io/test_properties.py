"""Random tables in random dialects come back unchanged. Damaged files raise only InputError."""

import contextlib
import csv
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plantcap_lite as pc
from tests.io.dialects import READERS, Dialect, assert_same
from tests.io.test_layouts import PAPER

NAMES = [
    "Zürich",
    "New York",
    "a, b",
    "x;y",
    'the "pond"',
    "St. John's",
    "<i>",
    "B-12",
    "Åre",
    "7a",
]
seeds = st.integers(0, 2**32).map(np.random.default_rng)
pytestmark = pytest.mark.filterwarnings("ignore:.*(Windows-1252|is read as):UserWarning")


@st.composite
def dialects(draw):
    def one(*options):
        return draw(st.sampled_from(options))

    separator = one(",", ";", "\t", " ", "xlsx")
    decimal = {",": ".", ";": ","}.get(separator) or one(".", ",")
    return Dialect(
        separator,
        encoding=one("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"),
        end=one("\n", "\r\n", "\r"),
        decimal=decimal,
        thousands=one("", "\xa0", "'", {",": ",", ";": "."}.get(separator, "")),
        missing=one("NA", "n/a", ".", "-", "NULL", "NaN" if separator == " " else ""),
        header=one(str, str.upper, str.title, " {} ".format),
        title=one("", "Survey of 2024", "Counts, by site; draft"),
        empty_rows=one(False, True),
        quoting=one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("random") / "data"


def names(rng, least=1):
    return rng.permutation(NAMES)[: rng.integers(least, 8)].tolist()


@given(seeds, dialects(), st.booleans())
def test_surveys(path, rng, dialect, sideways):
    sites = names(rng)
    counts = {"census": rng.integers(200, 10 ** rng.integers(3, 8), len(sites))}
    counts |= {n: rng.integers(1, 50, len(sites)) for n in ("yes", "maybe", "no", "identified")}
    frame = pd.DataFrame(counts, pd.Index(sites, name="site"))
    expected = {site: pc.plant.Survey(**row) for site, row in frame.iterrows()}
    if sideways:
        frame = frame.T.rename_axis("site")
        expected = {dialect.header(site).strip(): survey for site, survey in expected.items()}
    path.write_bytes(dialect.write(frame.reset_index()))
    assert_same(pc.io.read_surveys(path), expected)


@given(seeds, dialects(), st.booleans())
def test_counts(path, rng, dialect, wide):
    sites, J = names(rng), rng.integers(2, 5)
    y = rng.integers(0, 10 ** rng.integers(1, 5), (len(sites), J)).astype(object)
    y[-1, -1] = np.nan
    elev, wind = rng.normal(0, 900, len(sites)).round(2), rng.normal(size=y.shape).round(2)
    long = pd.DataFrame({"site": np.repeat(sites, J), "period": 1})
    long["visit"], long["count"] = np.tile(np.arange(J) + 1, len(sites)), y.ravel()
    long["elev"], long["wind"] = elev.repeat(J), wind.ravel()
    across = {f"{n}.{j + 1}": x[:, j] for n, x in [("y", y), ("wind", wind)] for j in range(J)}
    frame = pd.DataFrame({"site": sites, "elev": elev} | across) if wide else long
    path.write_bytes(dialect.write(frame))
    assert_same(pc.io.read_counts(path).astype({"elev": float}), long.astype({"count": float}))


@given(seeds, dialects(), st.booleans())
def test_histories(path, rng, dialect, strings):
    ids = names(rng)
    y = rng.integers(0, 2, (len(ids), rng.integers(2, 25)))
    n = rng.integers(1, 2000 if strings else 2, len(ids))
    frame = pd.DataFrame(y).add_prefix("t").assign(id=ids)
    if strings:
        frame = pd.DataFrame({"history": ["".join(map(str, row)) for row in y], "frequency": n})
    path.write_bytes(dialect.write(frame))
    assert np.array_equal(pc.io.read_histories(path), y.repeat(n, axis=0))


@given(seeds, dialects(), st.sampled_from([1, 100]))
def test_compositions(path, rng, dialect, scale):
    groups, T = names(rng, 2), rng.integers(1, 6)
    K = len(groups)
    table = pd.DataFrame({"week": np.arange(T).repeat(K) + 20, "group": groups * T})
    table["proportion"] = rng.dirichlet(np.ones(K), T).round(4).ravel()
    table["se"] = rng.uniform(0.01, 0.1, T * K).round(4)
    table["sample_size"] = rng.integers(1, 3000, T).repeat(K)
    table["weight"] = rng.uniform(0.1, 0.9, T).round(3).repeat(K)
    scaled = (table[["proportion", "se"]] * scale).round(4)
    path.write_bytes(dialect.write(table.assign(**scaled)))
    assert_same(pc.io.read_compositions(path), table)


def damaged(data, rng):
    pieces = [
        b"",
        b"",
        b",",
        b";",
        b"\n",
        b'"',
        b" ",
        b"\t",
        b"-",
        b".",
        b"%",
        b"/*",
        b"\xff",
        b"\0",
    ]
    pieces += [b"1e308", b"9" * 30, b"NA", b"Total", b"0", b"1", b"x", "²".encode()]
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(min(len(data), rng.choice([60, 10**6])) + 1)
        end = start + rng.choice([0, 1, 1, 3, 20, len(data)])
        data = data[:start] + rng.choice(pieces) + data[end:]
    return data


@pytest.mark.parametrize("name", READERS)
def test_damaged_files_raise_only_input_errors(name, path, tries=100):
    rng, frame = random.Random(name), pd.read_csv(pc.io.template(name)).head(12)
    sources = [Dialect(separator).write(frame) for separator in (",", ",", ";", " ", "xlsx")]
    sources += [PAPER.encode(), b"/* 2 groups */\n0110 1 0;\n/* 7 */ 1010 2 3;\n", b"011 2\n101 1"]
    read = 0
    for _ in range(tries):
        path.write_bytes(damaged(rng.choice(sources), rng))
        with contextlib.suppress(pc.InputError):
            READERS[name](path)
            read += 1
    assert read < tries / 2

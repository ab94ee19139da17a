"""A reader's own words land on the section that teaches the thing."""

import json
import re
from urllib.parse import urlencode

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.visiting import SITE

DISK = SITE.as_uri()

# A query, and the sections that teach it, as page#section.
QUANTILES = (
    "which_number#quantiles which_number#three-questions-about-one-histogram "
    "which_number#the-pooled-quantile-a-percentile-of-all-customers"
)
WARM_UP = "warmup#deleting-a-warm-up"
MUST_LEAD = {
    "confidence interval for a percentile": (
        "which_number#a-confidence-interval-from-order-statistics which_number#woodruffs-interval"
    ),
    "95th percentile": QUANTILES,
    "p95": QUANTILES,
    "p99": QUANTILES,
    "burn-in": WARM_UP,
    "warm-up": WARM_UP,
    "st.batch_means": "error#simtools.batch_means",
    "steady_state": "error#simtools.steady_state",
    "Exercise 4.1": "one_run#ex-machine-shift",
    "fig. 4.1": "one_run#a-thousand-analysts",
    "equation (4.1)": "one_run#autocorrelation",
    "Theorem 4.1": "one_run#the-variance-of-the-sample-mean",
    "chapter 10": "batch_means#one-long-run-batch-means",
    "CLT": "experiment#the-central-limit-theorem",
    "simtools grade": "grading#grading-a-class",
}
OWN_WORDS = {
    "what is a confidence interval": "experiment#the-confidence-interval",
    "error bars": "experiment#the-confidence-interval",
    "same seed for every run": "random_numbers#one-seed-for-every-replication",
    "is my random number generator any good": "random_numbers#testing-a-generator",
    "fit a distribution to my data": (
        "inputs#choosing-a-distribution inputs#fitting-by-maximum-likelihood"
    ),
    "arrival rate changes during the day": (
        "inputs#poisson-processes-at-a-constant-or-a-changing-rate "
        "inputs#fitting-a-nonhomogeneous-poisson-process"
    ),
    "serial correlation": "one_run#autocorrelation",
    "time-weighted average queue length": "one_run#averages-over-time",
    "confidence interval for a proportion": (
        "which_number#probabilities which_number#wilsons-interval"
    ),
    "terminating vs non-terminating": (
        "transient#terminating-and-steady-state-simulation "
        "experiment#static-terminating-and-steady-state-simulations"
    ),
    "initialisation bias": "transient#initial-condition-bias",
    "choose the warmup length automatically": "warmup#mser-choosing-the-warm-up-automatically",
    "how many runs do I need": (
        "how_many#how-many-replications how_many#two-stage-planning-from-a-pilot"
    ),
    "when to stop adding replications": "how_many#sequential-stopping",
    "my output is not normal": (
        "intervals#coverage-when-the-output-is-skewed intervals#checking-normality-with-a-q-q-plot"
    ),
    "how many digits to report": "intervals#the-standard-error-and-significant-digits",
    "choosing the batch size": (
        "batch_means#how-many-batches batch_means#the-batch-size-with-the-least-mean-squared-error "
        "batch_means#von-neumanns-test-are-the-batches-long-enough"
    ),
    "regeneration cycles": "cycles_and_areas#the-regenerative-method",
    "is my run long enough": (
        "too_short#when-is-a-run-too-short too_short#step-4-flag-a-run-that-is-too-short "
        "too_short#a-sequential-procedure-for-the-run-length"
    ),
    "compare two systems": (
        "differences#two-systems-then-several differences#welchs-interval-for-a-difference"
    ),
    "paired t-test": "differences#common-random-numbers-and-the-paired-interval",
    "pick the best of several systems": (
        "selection#selecting-the-best selection#correct-selection-and-the-indifference-zone "
        "differences#multiple-comparisons-with-the-best"
    ),
    "response surface": "metamodels#metamodels metamodels#least-squares-and-its-standard-errors",
    "keeping random numbers synchronised": "common_numbers#synchronization",
    "simulating rare events": "techniques#importance-sampling-for-rare-events",
    "run replications in parallel": "study#from-a-laptop-to-a-cluster",
    "does my model match the real system": (
        "validation#two-ways-to-be-wrong validation#validation-with-a-tolerance "
        "validation#building-and-validating-a-model"
    ),
    "should I collect more data": "input_uncertainty#more-data-or-more-replications",
    "which factors matter": "designs#factor-screening designs#designs-screening-and-sensitivity",
    "optimisation with a constraint": (
        "optimization#feasibility-a-verdict-against-a-limit "
        "optimization#the-cheapest-system-that-meets-a-service-level"
    ),
    "students who copied": "grading#copied-answers",
    "late submissions": "grading#late-work-and-second-versions",
    "read an Arena file": "results_files#tools-own-formats",
}


def open_search(tab, query="", site=DISK):
    assert (SITE / "search.html").exists(), "Build the site first: python run.py book"
    tab.goto(f"{site}/search.html?{urlencode({'q': query})}")
    expect(tab.locator("#book-search-status")).not_to_be_empty()


def search(tab, query):
    """Type a query on the open search page, and return the hits as page#section."""
    box = tab.locator("#book-search-form input")
    box.fill(query)
    box.press("Enter")
    links = tab.locator("#book-search-hits a").evaluate_all("links => links.map(a => a.href)")
    return [link.rpartition("/")[2].replace(".html", "") for link in links]


def places(tab, queries):
    """For each query, the place of the first hit that teaches it, or 99."""
    open_search(tab)
    return {
        query: next((n for n, hit in enumerate(search(tab, query), 1) if hit in right.split()), 99)
        for query, right in queries.items()
    }


def test_a_term_or_a_name_leads_with_its_own_section(tab):
    assert places(tab, MUST_LEAD) == dict.fromkeys(MUST_LEAD, 1)


def test_a_readers_own_words_find_the_section_on_the_first_screen_and_mostly_first(tab):
    found = places(tab, OWN_WORDS)
    assert {query: place for query, place in found.items() if place > 5} == {}
    assert list(found.values()).count(1) >= 2 / 3 * len(found), found


def test_every_term_and_synonym_of_the_glossary_finds_its_section(tab):
    script = (SITE / "_static/search/data.js").read_text("utf-8")
    teaching = {}
    for section in json.loads(script[script.index("{") : script.rindex(";")])["sections"]:
        for name in section["defines"]:
            teaching.setdefault(name, set()).add(section["url"])
    assert len(teaching) > 250
    open_search(tab)
    leading = tab.evaluate(
        """names => {
          const book = new Book(SEARCH_DATA);
          return names.map(name => book.search(name).hits.slice(0, 3).map(hit => hit.url));
        }""",
        list(teaching),
    )
    hits = dict(zip(teaching, leading, strict=True))
    assert [name for name in teaching if teaching[name].isdisjoint(hits[name])] == []


@pytest.mark.parametrize(
    "spellings",
    [
        ["warm-up", "warmup", "warm up", "Warm-Ups", "burn-in", "burn in"],
        ["quantile", "percentiles", "95th percentile", "99.9th percentile", "p95", "P99"],
        ["common random numbers", "CRN"],
        ["jackknife", "jack-knife"],
        ["Pólya’s urn", "polya's urn"],
        ["analyze behavior", "analyse behaviour"],
        ["center point", "centre point"],
        ["autocorrelation", "autocorelation", "autocorrelaiton", "autocorr"],
    ],
    ids=lambda spellings: spellings[0],
)
def test_spellings_and_synonyms_give_the_same_hits(tab, spellings):
    open_search(tab)
    # "quantile" and "jackknife" are also functions, whose entries follow the first hit.
    found = [[hit for hit in search(tab, it) if "#simtools." not in hit][:5] for it in spellings]
    assert found[0]
    assert found == [found[0]] * len(spellings)


def test_a_function_that_is_also_a_term_follows_its_lesson(tab):
    open_search(tab)
    assert search(tab, "mser")[:2] == [
        "warmup#mser-choosing-the-warm-up-automatically",
        "initial_bias#simtools.mser",
    ]


def test_a_hit_has_a_marked_snippet_without_tex_and_opens_its_section(tab, top):
    open_search(tab, "variance parameter", top)
    snippets = tab.locator("#book-search-hits p").all_inner_texts()
    assert len(snippets) == 10
    assert all(len(text) > 20 and not re.search(r"[\\${}]", text) for text in snippets)
    search(tab, "warm-up")
    marks = {mark.lower() for mark in tab.locator("#book-search-hits mark").all_inner_texts()}
    assert "warm-up" in marks
    assert "up" not in marks
    first = tab.locator("#book-search-hits li").first
    expect(first.locator("a")).to_have_text("7. Finding and removing the bias › Deleting a warm-up")
    expect(first.locator("p mark").first).to_be_visible()
    first.locator("a").click()
    tab.wait_for_url("**/warmup.html#deleting-a-warm-up")
    tab.evaluate("MathJax.startup.promise.then(() => 0)")  # the formulas must not push it away
    expect(tab.locator("#deleting-a-warm-up > h2")).to_be_in_viewport()
    tab.go_back()
    expect(tab.locator("#book-search-form input")).to_have_value("warm-up")


def test_the_page_says_what_it_did_not_find_and_what_it_corrected(tab):
    open_search(tab)
    status = tab.locator("#book-search-status")
    for query in ("zebra", "up", "(*"):
        assert search(tab, query) == []
        expect(status).to_contain_text(f"Nothing was found for “{query}”")
    assert search(tab, "zebra bootsrap")[0] == "intervals#the-bootstrap"
    expect(status).to_contain_text("“bootsrap” was read as “bootstrap”. “zebra” was not found.")


def test_a_query_stays_text(tab):
    query = '<img src="x"><b>seed</b> & constructor'
    open_search(tab, query)
    expect(tab.locator("#book-search-status")).to_contain_text(query)
    assert tab.locator(".book-search img, .book-search b").count() == 0


def test_the_keyboard_leads_from_a_chapter_which_loads_no_index_to_more_hits(tab):
    loaded = []
    tab.on("request", lambda request: loaded.append(request.url.removeprefix(DISK)))
    tab.goto(f"{DISK}/book/reference/which_method.html")
    assert [url for url in loaded if re.search("search|language_data", url)] == []
    tab.keyboard.press("ControlOrMeta+k")
    tab.keyboard.type("seed\n")
    tab.wait_for_url("**/search.html?q=seed")
    hits = tab.locator("#book-search-hits a")
    expect(hits).to_have_count(10)
    tab.keyboard.press("ControlOrMeta+k")
    expect(tab.locator("#book-search-form input")).to_be_focused()
    tab.get_by_role("button", name="Show more").press("Enter")
    expect(hits.nth(10)).to_be_focused()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_results_fit_a_phone_and_axe_finds_no_fault(tab, scheme):
    tab.set_viewport_size({"width": 390, "height": 800})
    tab.emulate_media(color_scheme=scheme)
    open_search(tab, "st.run_until_steady")
    assert tab.evaluate("document.documentElement.scrollWidth") <= 390
    found = Axe().run(tab, context=".book-search")
    assert found.violations_count == 0, found.generate_report()

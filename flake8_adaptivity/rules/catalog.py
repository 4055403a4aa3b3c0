"""The rules by code. docs/rules/ has a page for each."""

from typing import NamedTuple


class Rule(NamedTuple):
    code: str
    name: str
    summary: str


RULES = {
    rule.code: rule
    for rule in [
        Rule("ADA101", "constant-rounds", "Marked queries take more rounds than allowed."),
        Rule("ADA102", "growing-rounds", "The rounds of marked queries grow with an input."),
        Rule("ADA103", "unbounded-rounds", "The rounds of marked queries have no bound."),
        Rule("ADA104", "unmet-budget", "A function can exceed its declared budget of rounds."),
        Rule("ADA201", "test-feedback", "A result on the test set feeds a later evaluation on it."),
        Rule("ADA202", "test-selection", "The best of several test results is kept."),
        Rule(
            "ADA203", "spent-validation", "Validation is adaptive and no untouched holdout remains."
        ),
        Rule("ADA301", "mechanism-overspent", "The analysis can exceed its mechanism's budget."),
        Rule("ADA302", "better-mechanism", "Another mechanism guarantees at most half the error."),
        Rule(
            "ADA401", "test-rows-in-training", "Test rows or their labels reach a model's training."
        ),
        Rule("ADA402", "test-rows-in-preprocessing", "A preprocessing step learns from test rows."),
        Rule("ADA901", "incomplete-analysis", "Code that reaches a query was not fully analysed."),
        Rule("ADA902", "malformed-comment", "An `# adaptivity:` comment is malformed."),
        Rule("ADA903", "unjudged-test-set", "A test set was found and not judged."),
    ]
}
# These are looked for only under strict settings.
STRICT_CODES = frozenset({"ADA203", "ADA402", "ADA903"})

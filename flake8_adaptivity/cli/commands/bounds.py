"""`bounds`: the rounds and queries of everything that reaches a query."""

from argparse import Namespace

from flake8_adaptivity.cli.configure import configure
from flake8_adaptivity.cli.examine import Request
from flake8_adaptivity.cli.output import Status, emit, show, tell
from flake8_adaptivity.cli.survey import complain_of_errors, summary, survey
from flake8_adaptivity.cli.targets import mention_gaps
from flake8_adaptivity.report.json_output import analyses_json
from flake8_adaptivity.settings import Mode


def run(arguments: Namespace) -> int:
    configuration = configure(arguments)
    outcomes = survey(
        arguments, configuration, Request(configuration.settings, Mode(every_function=True))
    )
    results = [outcome.result for outcome in outcomes]
    if arguments.format == "json":
        emit(analyses_json(results))
    else:
        from flake8_adaptivity.report.text import bounds_text

        show(bounds_text(analysis for result in results for analysis in result.analyses))
    for result in results:
        mention_gaps(result)
    failed = complain_of_errors(results)
    tell(summary(outcomes, of_findings=False))
    return Status.ERROR if failed else Status.CLEAN

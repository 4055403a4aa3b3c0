"""Steer a framework's trainer by a validation set."""

from collections.abc import Iterator

from flake8_adaptivity.fixes.script import Proposal, Script
from flake8_adaptivity.fixes.steering.arrays import flow_of
from flake8_adaptivity.fixes.trainers import hugging_face, keras_data, lightning
from flake8_adaptivity.fixes.trainers.runs import Runs, attempted
from flake8_adaptivity.results import Finding


def give_the_trainer_validation_data(script: Script, finding: Finding) -> Iterator[Proposal]:
    if not any(each.is_cause for each in finding.steering.scores):
        return
    runs = Runs(flow_of(script), finding)
    for framework in (hugging_face, keras_data, lightning):
        with attempted():
            yield from framework.proposals(runs)

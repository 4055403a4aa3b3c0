"""The rewrites of each rule."""

from collections.abc import Callable, Iterator

from flake8_adaptivity.fixes.leaks.proposals import fit_on_training_rows
from flake8_adaptivity.fixes.loaders.proposals import use_validation_loader
from flake8_adaptivity.fixes.script import Proposal, Script
from flake8_adaptivity.fixes.steering.arrays import use_validation_data
from flake8_adaptivity.fixes.steering.comprehensions import write_as_a_loop
from flake8_adaptivity.fixes.trainers.proposals import give_the_trainer_validation_data
from flake8_adaptivity.results import Finding

Rewrite = Callable[[Script, Finding], Iterator[Proposal]]

_STEERING = (
    give_the_trainer_validation_data,
    use_validation_loader,
    use_validation_data,
    write_as_a_loop,
)
# Best first: the first proposal that passes verification is the fix.
REWRITES: dict[str, tuple[Rewrite, ...]] = {
    "ADA201": _STEERING,
    "ADA202": _STEERING,
    "ADA401": (fit_on_training_rows,),
    "ADA402": (fit_on_training_rows,),
}

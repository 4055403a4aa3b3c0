"""Which roles the hooks might give to data, told from what code mentions or from a value.

Code for which this finds none is not executed, so it must cover all that roles.py and parts.py do.
"""

from weakref import WeakKeyDictionary

from flake8_adaptivity.holdouts import names, tags
from flake8_adaptivity.lower.domain.operands import Operand
from flake8_adaptivity.lower.domain.values import Known
from flake8_adaptivity.summaries.mentions import Mentions

# A helper's mentions serve all the files that import it.
_ROLES: WeakKeyDictionary[Mentions, set[str]] = WeakKeyDictionary()


class NameHints:
    def roles(self, mentions: Mentions) -> set[str]:
        if mentions not in _ROLES:
            _ROLES[mentions] = _roles(mentions)
        return _ROLES[mentions]

    def is_network(self, name: str) -> bool:
        return bool(names.NETWORK.search(name))


def _roles(mentions: Mentions) -> set[str]:
    found = {named[0] for name in mentions.names if (named := names.data_named(name))}
    found.update("test" for name in mentions.names if names.as_evaluation(name))
    found.update(named[0] for name in mentions.attributes if (named := _bare(name)))
    found.update(role for text in mentions.texts if (role := names.role_of_path(text)))
    # A text may be a keyword too, as in `load(**{"train": False})`.
    flags = mentions.keywords | {(text, ...) for text in mentions.keys}
    found.update(role for flag in flags if (role := _role_of_flag(*flag)))
    read = [name.rpartition(".")[2] for name in mentions.reads]
    if "test" not in found and "test" in map(names.role_in, read):
        # Validation data may be given to a function that tests.
        given = {named[0] for name in read if (named := names.data_named(name))}
        found.update(["test"] if "validation" in found | given else [])
    return found


def _bare(attribute: str) -> tuple[str, str] | None:
    return names.member_named(attribute) if attribute in names.BARE else None


def _role_of_flag(keyword: str, stated: object) -> str | None:
    """`stated` is `...` where the value is no constant."""
    if keyword in names.TEST_ARGUMENTS:
        return None if stated is False else "test"
    if keyword not in names.TRAIN_ARGUMENTS or (keyword == names.TRAINING_MODE and stated is ...):
        return None
    return "train" if stated is True else "test"


def roles_in(value: Operand) -> set[str]:
    """An answer counts as a role of its own. Training data has its role already, and keeps it."""
    found = {tag.holdout.role for tag in value.tags if tag.holdout} - {"train"}
    found.update(tags.roles_said(value))
    if tags.ANSWER in value.tags:
        found.add(tags.ANSWER.part)
    for atom in value.value if value.has_scalars else ():
        if (
            isinstance(atom, Known)
            and atom.type is str
            and (role := names.role_of_path(atom.value))
        ):
            found.add(role)
    return found

"""Which parts of the checked file may reach a query, so that the others need not be lowered."""

from flake8_adaptivity.lower.project import Project
from flake8_adaptivity.summaries.library import Trait
from flake8_adaptivity.summaries.modules import Region
from flake8_adaptivity.summaries.relevance import Search

_RUNTIME = "flake8_adaptivity"
_QUERY_METHODS = ("query", "query_batch", "score", "record")


def may_reach_a_query(project: Project, validation_too: bool) -> set[Region]:
    """It errs towards yes. Queries on validation data alone need not count."""
    roles = {"test", "validation"} if validation_too else {"test"}
    named = project.settings.query_functions
    methods = {*_QUERY_METHODS, *(name.rpartition(".")[2] for name in named)}
    libraries = {_RUNTIME, *project.models.own_libraries}

    def has_marks(region: Region) -> bool:
        if region.path != project.path:
            return project.around.relevance(region.path).marked
        mentions, node = project.calls.mentions(region), project.calls.node(region)
        return (
            (not region.column and region.line in project.query_functions(project.unit))
            or not methods.isdisjoint(mentions.attributes | mentions.reads)
            or any(name in named or name.partition(".")[0] in libraries for name in node.libraries)
        )

    def has_holdout(region: Region) -> bool:
        is_marked = project.relevance.marked
        if is_marked and (has_marks(region) or project.calls.node(region).is_computed):
            return True
        return project.relevance.learning and not roles.isdisjoint(project.calls.node(region).roles)

    def is_open_ended(region: Region) -> bool:
        node = project.calls.node(region)
        return node.is_computed or Trait.READS_OPTIONS in node.traits

    search = Search(project.calls, project.registrations, project.path)
    own = project.calls.module(project.path)
    regions = search.reaching(own.nodes, has_holdout)
    if project.relevance.learning:
        # A configuration or a computed name may lead to test data. Libraries are full of both,
        # so they count only in this file, or where the script's top level leads to them.
        regions |= set(filter(is_open_ended, own.nodes))
        regions = regions or search.reaching(own.statements, is_open_ended)
    return regions

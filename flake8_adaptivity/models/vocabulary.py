"""The words that a model's script may use, besides its own variables and Python's built-ins."""

import ast
import builtins

# docs/models.md explains these. They are part of the format.
PUBLIC = frozenset(
    [
        *["opaque", "derive", "new", "learn", "refit", "either", "maybe", "count", "says"],
        *["predict", "metric", "score", "select", "holdout", "split", "pool", "by_name"],
        *["is_held_out", "is_a", "is_text", "mentions", "option", "save", "load", "library"],
        *["unknown_call", "stopping", "yes_or_no", "one_of", "trains"],
    ]
)
# The shipped models of Python's own containers and of our runtime also use these.
INTERNAL = frozenset(
    [
        *["_any_item", "_append", "_get", "_remove", "_shuffle", "_resize", "_empty", "_copy"],
        *["_pairs", "_update", "_lockstep", "_pull", "_await", "_record_type"],
        *["_new_parser", "_add_option", "_set_defaults", "_parse_options", "_run_command"],
        *["_read_options", "_compose", "_options", "_as_dict", "_merge_options", "_instantiate"],
        *["_choose", "_wrap", "_gap", "_may_fail", "_ask", "_activate", "_count_call"],
        *["_score", "_ask_again", "_holds"],
        *["_follows_special_methods", "_use_freely", "_sorting", "_fill_in"],
        *["_subclasses", "_import_users"],
        *["_run_cells", "_accepts", "_remaining"],
        *["_distinct", "_has_hook", "_call_hooks", "_file_by_pattern", "_filed_as"],
        *["_own_parameters", "_attributes", "_log_under", "_columns", "_lend", "_is_answer"],
        *["_holdout", "_mechanism", "_record", "_query_function", "_sized", "_surely"],
        *["_look_up", "_by_column", "_curve", "_empty_if", "_is_prediction", "_loaded", "_lines"],
        *["_axes", "_stated", "_broadcast", "_along", "_indexed", "_length", "_size", "_rank"],
        *["_steps", "_kind", "_are_all", "_shaped", "_part_of", "_set_shape"],
        *["_random_split", "_named_rows", "_cut", "_pooled_rows", "_data_set"],
    ]
)


def unknown_names(script: ast.Module, helpers: set[str]) -> list[str]:
    known = set(PUBLIC | INTERNAL | helpers | vars(builtins).keys())
    used = []
    for node in ast.walk(script):
        if isinstance(node, ast.Name):
            used.append(node.id) if isinstance(node.ctx, ast.Load) else known.add(node.id)
        elif isinstance(node, ast.arg):
            known.add(node.arg)
        elif isinstance(node, ast.FunctionDef):
            known.add(node.name)
    return [name for name in used if name not in known]

"""What the rewrites of arrays and frames take a call for, by the last part of its name."""

import re


def _any_of(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{pattern})\Z")


SPLITS = _any_of("train_test_split")
TRAINS = _any_of("fit|fit_generator|partial_fit|train|train_on_batch|search|select_features")
# These change the object that they are called on.
CHANGES = _any_of(
    r"fit\w*|partial_fit|train_on_batch|search|select_features|adapt|set_\w+|optimize|tell"
    "|maximize|append|extend|insert|update|add|setdefault"
)
# These run a model or a preprocessing step, and give a row for each row that they are given.
APPLIES = _any_of(r"(staged_)?predict\w*|decision_function|(fit_|inverse_)?transform")
PREDICTS = _any_of(r"(staged_)?predict\w*|decision_function")
METRICS = _any_of(
    r"score|evaluate|auc|\w+_(score|error|loss|report|matrix)|matthews_corrcoef|cross_validate"
)
CURVES = _any_of(r"\w+_curve")
# These give nothing that has an entry for each row, unless they are given an axis.
REDUCES = _any_of(
    r"(nan|arg|idx|a)?(min|max)|(nan)?(mean|median|std|var|sum)|average|mode|quantile|percentile"
    r"|n?unique|value_counts|bincount|Counter|set|describe|corr|any|all|count_nonzero|print"
    r"|compute_class_weight|type|isinstance|hasattr"
)
SUMMARIES = _any_of("columns|dtypes?|ndim|name")
LENGTHS = _any_of("len|shape|size|num_row|num_data")
# A keyword that names other data without taking its rows.
REFERENCES = _any_of("reference|ref")
# A keyword with an entry for each row of the training data.
ALIGNED = _any_of(r"(\w+__)?(sample_weight|weight|base_margin|init_score|baseline|groups)")
# A keyword that ties rows together, which a split must not part.
GROUPS = _any_of(r"(\w+__)?(eval_)?(group|qid|group_id|pairs)")
# After one of these, a row may have copies or near copies.
COPIES_ROWS = _any_of(
    r"(?i:\w*(resample|fit_sample|oversampl|upsampl|smote|augment|balanc)\w*)"
    "|concat|concatenate|vstack|append|repeat|tile|sample"
)
# These leave the rows that they keep as they were.
KEEPS_VALUES = _any_of("copy|dropna|drop_duplicates|reset_index|shuffle|sample|list")
SHUFFLES = _any_of(r"sample|shuffle|permutation|rand|random|choice|\w*ShuffleSplit")
GROUP_SPLITTERS = _any_of(r"\w*Group\w*(Split|KFold|Out)")
OVER_TIME = _any_of("TimeSeriesSplit|shift|rolling|pct_change|TimeseriesGenerator")
FRAME_LOADS = _any_of(r"read_(csv|excel|parquet|table|json|feather|sql\w*)|DataFrame|Series")
ARRAY_MAKERS = _any_of("load_data|loadtxt|genfromtxt|array|asarray|to_numpy|pad_sequences")
# These give a frame for a frame.
KEEPS_FRAMES = _any_of("drop|pop|copy|fillna|dropna|astype|map|replace|reset_index|get_dummies")
# These give what cannot be split by row. So does any class but those of `FRAME_LOADS`.
WRAPS = _any_of(
    r"flow\w*|from_\w+|\w+_from_\w+|batch|prefetch|zip|dict|tuple|enumerate|range|int|str|join"
    r"|\w*(?i:tokenizer|encode_plus|loader|generator|dataset)"
)
SHOWS = _any_of(
    r"print|pprint|display|info|debug|warning|write|show|plot|\w+plot|scatter|barh?|hist|legend"
    r"|(set_|sup)?title|(set_)?[xy](label|lim|ticks)|figure|subplots?|grid|tight_layout|ax[hv]line"
)
NEW_FIGURES = _any_of("show|figure|subplots?|savefig|clf|close")
PRINTS = _any_of("print|pprint|display|info|debug|warning|write")

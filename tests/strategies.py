"""Hypothesis strategies made from the declared limits, so that they cover all that is accepted."""

from hypothesis import strategies as st

from pumpcheck.core.fields import fields_of


def value_of(input_type, name):
    field = fields_of(input_type)[name]
    if field.kind == "choice":
        return st.sampled_from(field.choices)
    if field.kind == "flag":
        return st.booleans()
    if field.kind == "integer":
        return st.integers(int(field.limits.low), int(field.limits.high))
    return st.floats(field.limits.low, field.limits.high)


def values_of(input_type, always=(), sometimes=()):
    required = [name for name, field in fields_of(input_type).items() if field.required]
    return st.fixed_dictionaries(
        {name: value_of(input_type, name) for name in (*required, *always)},
        optional={name: value_of(input_type, name) for name in sometimes},
    )

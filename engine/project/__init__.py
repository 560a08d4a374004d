"""The project file: schema, presets, loading, editing and saving.

document          the file as text, edited key by key
project           the file checked against the schema, with its preset filled in
schema            its keys; those of inputs are in input_schema, of decisions in decision_schema
presets           the defaults that a published study gives
paths             how it names files; relink finds those that have moved
fingerprint       tells whether results still belong to it
"""

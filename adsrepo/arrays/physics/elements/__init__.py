"""The radiation pattern of a single element, from a formula or from a table."""

"""The results that the library returns about sets. Each has a `to_dict` method that gives its JSON."""

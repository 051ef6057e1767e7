"""From what the evaluator finds to the results that the library returns."""

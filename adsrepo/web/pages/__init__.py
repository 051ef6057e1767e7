"""The atlas's pages.

A page is a function that takes a `PageRequest` and the variable parts of its path, calls the library, and
returns a `Reply`. Where a static site or a job already has the result to show, it calls the page's `render_`
function instead.
"""

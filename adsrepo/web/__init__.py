"""The atlas, which shows the catalogue and the array designer as web pages.

It computes nothing itself; it calls the library. A request passes the checks in `guards`, and `routes` hands
it to a function of `pages`, which runs in one of the processes of `workers`. `site` calls the same functions
to write static files.
"""

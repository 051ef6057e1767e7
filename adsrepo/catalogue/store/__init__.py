"""The SQLite file of the catalogue. No other part of adsrepo uses SQL.

`opening.open_catalogue` is the way in. It returns a `Catalogue`, which has a store for each kind of record.
"""

"""The files of electromagnetic solvers and of CAD programs, with a module for each format.

A format that is both read and written has its reader and its writer in one module. CST's and Feko's tables
are read as any other table is. `excitation` and `comments` hold what the writers share.

Every reader is loaded to recognise an input, even a plain set. So `nec`, `hfss` and `dxf` import the results
and the report, which load Pydantic, only inside the functions that write.
"""

"""What one server takes on. docs/atlas.md states these."""

BODY_BYTES = 2 * 2**20
BODY_SECONDS = 30
KEPT_UPLOADS = 32
ADDRESS_CHARACTERS = 16_000
REQUEST_SECONDS = 60
"""With the wait for a worker, and with the compiling that the very first design needs."""
WAITING_LOOK_UPS, WAITING_DESIGNS = 128, 8
RUNNING_JOBS, KEPT_JOBS = 2, 20
JOB_SECONDS = 600
JOB_GRACE_SECONDS = 120
"""For the ranking and the trials, which `time` does not bound; and for a job that is stopped to end."""
SHOWN_DESIGNS = 256
SHOWN_DESIGN_BYTES = 256 * 2**20
MAP_CELLS = 25_000
SHOWN_SETS = 50

IN_A_REQUEST = {
    "SET_SLOTS": 2**17,
    "ARRAY_SLOTS": 2**15,
    "RANGE_SLOTS": 130_000,
    "RANGE_CELLS": 65_000,
    "READ_SLOTS": 2**22,
    "FILE_BYTES": 16 * 2**20,
    "COUPLED_PORTS": 1000,
    "TRIALS": 1000,
}
"""These take the place of the library's limits, so that it refuses at once what would take too long."""

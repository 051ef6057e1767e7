"""From HFSS's table of elements, and the far field of each, to a layout's embedded patterns."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from adsrepo import files, limits, units
from adsrepo.arrays.physics.elements.embedded import Embedded
from adsrepo.arrays.physics.elements.grid import Grid
from adsrepo.arrays.physics.elements.table import Table
from adsrepo.attachments import Attachment
from adsrepo.errors import InputError
from adsrepo.io import bundles, sources
from adsrepo.io.far_fields import registry
from adsrepo.io.far_fields.choice import Asked
from adsrepo.io.far_fields.samples import Block
from adsrepo.io.formats import hfss_elements
from adsrepo.runtime import progress
from adsrepo.sets.shape import Ints
from adsrepo.vectors import Floats

_SAME_PLACE = 0.01
"""In wavelengths."""
_PROBED = 16


def _matched(positions: Floats, listed: Floats) -> Ints:
    """The table's row for each position. With as many rows as elements, its origin may be another."""
    from scipy.spatial import KDTree

    positions = np.pad(positions, ((0, 0), (0, 3 - positions.shape[1])))
    shift = listed.mean(axis=0) - positions.mean(axis=0)
    if len(listed) != len(positions):
        shift[:2] = 0
    misses, rows = KDTree(listed).query(positions + shift)
    if misses.max() > _SAME_PLACE or len(set(rows)) < len(rows):
        x, y, _ = positions[misses.argmax()]
        raise InputError(
            f"its {len(listed)} positions are not those of the layout's {len(positions)} elements: it has "
            f"none of its own at ({x:.4g}, {y:.4g}) λ; check --frequency and --spacing"
        )
    return np.asarray(rows)


def load(source: sources.Source) -> Attachment:
    """Read the file of --element into memory. A table of embedded patterns is bundled with its far fields."""
    file = sources.attachment(source, limits.FILE_BYTES)
    if bundles.is_bundle(file):
        return file
    text = registry.text_of(file)
    if not hfss_elements.recognises(text):
        return file
    with sources.named(source):
        if not files.is_file(source):
            raise InputError(
                "a table of embedded patterns names other files, so it is read only from a folder"
            )
        table = hfss_elements.table_of(text)
        if not 0 < table.count <= limits.COUPLED_PORTS:
            raise InputError(f"it must list from 1 to {limits.COUPLED_PORTS:,} elements")
        return bundles.packed(file, table.columns[0].cells, Path(file.name).parent)


def _gathered(
    bundle: bundles.Bundle, paths: Sequence[str], asked: Asked
) -> list[tuple[Block, Grid, NDArray]]:
    """For each frequency, the first file's block and grid, and all the fields on that."""
    found = list[tuple[Block, Grid, NDArray]]()
    for number, path in enumerate(paths):
        text = registry.text_of(bundle.far_field(path))
        with sources.named(path):
            blocks = registry.blocks_in(text, asked)
            if not found:
                if sum(len(own.power) for own in blocks) * len(paths) > limits.EMBEDDED_SAMPLES:
                    raise InputError(
                        f"{len(paths):,} such files are past the limit of {limits.EMBEDDED_SAMPLES:,} "
                        "samples in all; use a coarser step, or a narrower --band"
                    )
                grids = [Grid.of(own.theta, own.phi) for own in blocks]
                stores = [np.zeros((*own.samples.shape, 2, len(paths)), np.complex64) for own in grids]
                found = list(zip(blocks, grids, stores, strict=True))
            if [own.frequency_hz for own in blocks] != [first.frequency_hz for first, *_ in found]:
                raise InputError(f"its frequencies are not those of {paths[0]}")
            for block, (first, grid, store) in zip(blocks, found, strict=True):
                if block.fields is None or not abs(block.fields).max() < 1e30:
                    raise InputError("it has no phases; export the complex field, as an .ffd has it")
                if not np.array_equal([block.theta, block.phi], [first.theta, first.phi]):
                    raise InputError(f"its directions are not those of {paths[0]}")
                if block.taken != first.taken:
                    raise InputError(f"its polarisations are not those of {paths[0]}")
                turns = grid.across & (not block.taken.startswith(("co ", "RHCP")))
                store[..., number] = block.fields[grid.samples] * np.where(turns, -1, 1)[..., None]
        progress.advance("Reading embedded patterns", (number + 1) / len(paths))
    return found


def _made_local(fields: NDArray, grid: Grid, places: Floats) -> bool:
    """HFSS refers a phase to its element's place, and other solvers to the origin. Whether that was undone.

    Only in the first case do the elements' phases change alike from one θ to the next.
    """
    theta, phi = np.indices(grid.samples.shape)
    theta, phi = np.radians([theta * grid.theta_step, grid.first_phi + phi * 360 / fields.shape[1]])
    toward = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)
    some = np.unique(np.linspace(0, len(places) - 1, _PROBED).astype(int))
    probed = fields[..., some].astype(complex)
    changes = (probed[1:] * probed[:-1].conj()).sum(axis=2)
    undone = changes * np.exp(-2j * np.pi * np.diff(toward, axis=0) @ places[some].T)
    if abs(undone.sum(axis=2)).sum() <= abs(changes.sum(axis=2)).sum() * (1 + 1e-9):
        return False
    for number, place in enumerate(places):
        fields[..., number] *= np.exp(-2j * np.pi * toward @ place)[..., None]
    return True


def read(
    source: Attachment, asked: Asked, positions: Sequence[Floats], wave: units.Wave
) -> tuple[list[Table], list[str]]:
    """Return the element of each subarray, given a bundle and the positions in wavelengths; and the notes."""
    with sources.named(source):
        bundle = bundles.Bundle(source)
        text = registry.text_of(bundle.table)
        if not hfss_elements.recognises(text):
            raise InputError("its bundle of embedded patterns has no table of elements")
        if not wave.metres or not wave.frequency_hz:
            raise InputError("its positions are in metres; add --frequency, such as 10GHz")
        table = hfss_elements.table_of(text)
        if not 0 < table.count <= limits.COUPLED_PORTS:
            raise InputError(f"it must list from 1 to {limits.COUPLED_PORTS:,} elements")
        listed = np.column_stack([table.scaled(own, dict(units.METRES.items())) for own in table.columns[1:]])
        rows = _matched(np.vstack(positions), listed / wave.metres)
        paths = [bundle.name_of(table.columns[0].cells[row]) for row in rows]
        each = [list[tuple[Block, Table]]() for _ in positions]
        for block, grid, fields in _gathered(bundle, paths, asked):
            metres = wave.metres * wave.frequency_hz / (block.frequency_hz or wave.frequency_hz)
            origin = "the origin" if _made_local(fields, grid, listed[rows] / metres) else "each place"
            block = replace(block, taken=f"embedded, with phases referred to {origin}")
            label, ends = (
                registry.label_of(sources.base_name(source), block),
                np.cumsum([*map(len, positions)]),
            )
            for tables, own in zip(each, np.split(fields, ends[:-1], axis=3), strict=True):
                if not own.any():
                    raise InputError("its far fields are all zero")
                tables.append((block, Embedded.of(label, own, grid.theta_step, grid.first_phi)))
    found = [registry.element_of(source, tables, asked) for tables in each]
    idle = [
        f"Not fed: {table.count - len(rows)} of the {table.count} embedded elements, which the layout lacks."
    ]
    return [own for own, _ in found], found[0][1] + idle * (table.count > len(rows))

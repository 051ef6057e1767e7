"""A command's --help. Where its options are many, it leads with the usual ones, and groups the rest."""

from typing import Any

from typer.core import TyperCommand

from adsrepo.options import Group

_FEW = 20
_FIRST = "What most jobs need"
_USUAL = {
    "design": "k aperture frequency scan_range element best refine psl output plot",
    "analyze": "frequency unit spacing scan scan_range element output plot",
    "compare": "frequency unit spacing scan scan_range element plot",
}


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        records = [
            (param, record) for param in self.get_params(ctx) if (record := param.get_help_record(ctx))
        ]
        if len(records) <= _FEW:
            super().format_options(ctx, formatter)
            return
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Arguments", _FIRST, *Group)}
        usual = _USUAL.get(self.name or "", "").split()
        sections[_FIRST] = [record for name in usual for param, record in records if param.name == name]
        for param, record in (pair for pair in records if pair[0].name not in usual):
            group = getattr(param, "rich_help_panel", None) or Group.OTHER
            sections["Arguments" if param.param_type_name == "argument" else group].append(record)
        for title, listed in sections.items():
            if listed:
                with formatter.section(title):
                    formatter.write_dl(listed)

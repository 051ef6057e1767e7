"""The figures of one pattern."""

from dataclasses import dataclass

from adsrepo.sets.results.record import Json, rounded


@dataclass(frozen=True)
class Psl:
    """The peak sidelobe level in dB under each main-lobe rule; None where there is no sidelobe."""

    first_null: float | None
    envelope: float | None


def level_under(psl: Psl, rule: str) -> float | None:
    return psl.envelope if rule == "envelope" else psl.first_null


@dataclass(frozen=True, eq=False)
class Figures:
    psl_db: Psl
    hpbw_deg: float | None
    """On a plane, the larger of the two principal cuts. None if the beam does not halve before the rim."""
    directivity_dbi: float
    broadening: float | None
    """The half-power width over that of the filled aperture with equal weights, in the worst azimuth."""

    def to_dict(self) -> Json:
        plain = {name: getattr(self, name) for name in ("hpbw_deg", "directivity_dbi", "broadening")}
        return {"psl_db": rounded(self.psl_db)} | {
            name: None if value is None else float(f"{value:.8g}") for name, value in plain.items()
        }

    @staticmethod
    def from_dict(document: Json) -> "Figures":
        rest = (document[name] for name in ("hpbw_deg", "directivity_dbi", "broadening"))
        return Figures(Psl(**document["psl_db"]), *rest)


def why_rules_differ(psl: Psl) -> str | None:
    if psl.first_null is None or psl.envelope is None or abs(psl.first_null - psl.envelope) <= 1:
        return None
    if psl.first_null > psl.envelope:
        return "The PSLs differ because the envelope rule hides the lobes nearest the beam."
    return (
        "The envelope PSL is higher because that rule, the ADS papers' own, expects a narrower beam than "
        "this one, and so takes the side of the beam for a sidelobe. The first-null PSL is what you would "
        "measure."
    )

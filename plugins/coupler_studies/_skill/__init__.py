"""How well a model follows observations, and how well it forecasts them."""

from coupler import Results
from coupler.report import Section
from coupler_studies._skill._forecasts import ForecastSkill
from coupler_studies._skill._hindcasts import Skill
from coupler_studies._skill._stocks import StockSkill
from coupler_studies._skill._value import DriftValue
from coupler_studies._skill._vintages import VintageSkill
from coupler_studies._tables import ForecastTables, SkillTables

STUDIES: dict[str, type] = {
    "skill": Skill,
    "forecast-skill": ForecastSkill,
    "stock-skill": StockSkill,
    "vintage-skill": VintageSkill,
    "drift-value": DriftValue,
}


def report(results: Results) -> list[Section]:
    if not results.kept(SkillTables) and not results.kept(ForecastTables):
        return []
    from coupler_studies._skill._report import sections

    return sections(results)

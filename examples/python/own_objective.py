import cohort


def lean(coalitions: list[cohort.Coalition]) -> float:
    """Each member has to be worth 2 kW of deviation."""
    return sum(each.deviation + 2 * len(each.members) for each in coalitions)


scenario = {
    "horizon": {"intervals": 24},
    "products": [{"name": "night", "from": "02:00", "to": "04:00", "power_kw": 20}],
    "units": [{"name": "house", "type": "chp", "count": 20}],
    "negotiation": {"protocol": "published", "decoder": "nearest"},
    "objective": lean,
}
plan = cohort.plan(scenario, simulate=True)
print(plan, plan.trace, sep="\n")

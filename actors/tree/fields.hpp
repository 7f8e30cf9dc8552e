#pragma once

#include "actors/runtime/wire.hpp"
#include "actors/tree/messages.hpp"

namespace cohort::core {

COHORT_FIELDS(placement, product, power_kw, dropped, lacking_kwh)
COHORT_FIELDS(answer_counts, raw_feasible, repaired, fallen_back)
COHORT_FIELDS(agent_result, unit_index, placed, rated, informed, decodes, replaced_answers, counts,
              used_up_eur)

} // namespace cohort::core

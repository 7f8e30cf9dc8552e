cohort_library(search credit.cpp driver.cpp flexibility.cpp residuals.cpp rounds.cpp
  cohda/inner.cpp cohda/outer.cpp cohda/overlay.cpp
  dispatch/balances.cpp dispatch/dual_ascent.cpp dispatch/dispatch.cpp dispatch/dispatched_unit.cpp
  dispatch/front.cpp dispatch/list_blend.cpp dispatch/memberships.cpp dispatch/memory.cpp dispatch/newton_step.cpp
  dispatch/patterns.cpp dispatch/price_levels.cpp dispatch/price_pass.cpp
  dispatch/plan_score.cpp dispatch/tree_system.cpp dispatch/turn_terms.cpp
  dual/lagrangian_bound.cpp dual/newton.cpp dual/offers.cpp dual/price_rounds.cpp dual/shortages.cpp
  local/cells.cpp local/move.cpp local/relay.cpp)
target_link_libraries(cohort_search PUBLIC cohort_decoders cohort_problem)

cohort_library(search credit.cpp driver.cpp flexibility.cpp residuals.cpp rounds.cpp
  cohda/inner.cpp cohda/outer.cpp cohda/overlay.cpp
  dispatch/coupling.cpp dispatch/dispatch.cpp dispatch/dispatched_unit.cpp dispatch/dual_ascent.cpp
  dispatch/front.cpp dispatch/held_couplings.cpp dispatch/list_blend.cpp dispatch/memberships.cpp
  dispatch/memory.cpp dispatch/patterns.cpp dispatch/plan_score.cpp dispatch/price_block.cpp
  dispatch/price_levels.cpp dispatch/price_pass.cpp dispatch/price_port.cpp dispatch/profiles.cpp
  dispatch/signals.cpp dispatch/tree_system.cpp dispatch/turn_guide.cpp
  dual/lagrangian_bound.cpp dual/offers.cpp dual/shortages.cpp
  local/cells.cpp local/move.cpp local/relay.cpp)
target_link_libraries(cohort_search PUBLIC cohort_decoders cohort_problem)

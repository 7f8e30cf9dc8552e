cohort_library(search
  credit.cpp flexibility.cpp residuals.cpp
  cohda/inner.cpp cohda/outer.cpp cohda/overlay.cpp
  driver/dispatch.cpp driver/driver.cpp
  moves/calm.cpp moves/choice.cpp moves/memberships.cpp moves/offers.cpp moves/patterns.cpp moves/turn.cpp
  prices/concession.cpp prices/coupling.cpp prices/dual_ascent.cpp prices/folded_limits.cpp
  prices/front.cpp prices/held_couplings.cpp prices/held_meters.cpp
  prices/lagrangian_bound.cpp prices/list_blend.cpp prices/metered_peak.cpp
  prices/peak_coupling.cpp prices/peak_level.cpp prices/plan_score.cpp prices/price_block.cpp
  prices/price_call.cpp prices/price_levels.cpp prices/price_pass.cpp prices/price_port.cpp prices/price_search.cpp
  prices/price_taker.cpp prices/profiles.cpp prices/shortages.cpp prices/signals.cpp
  prices/relief.cpp prices/row_layout.cpp prices/running_prices.cpp prices/sweep.cpp prices/tree_system.cpp
  prices/turn_block.cpp prices/turn_guide.cpp
  probes/group_member.cpp probes/group_move.cpp probes/group_search.cpp probes/probing.cpp
  relays/cells.cpp relays/move.cpp relays/relay.cpp)
target_link_libraries(cohort_search PUBLIC cohort_decoders cohort_problem)

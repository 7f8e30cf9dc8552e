cohort_library(search flexibility.cpp residuals.cpp
  cohda/credit.cpp cohda/inner.cpp cohda/outer.cpp cohda/overlay.cpp
  dual/lagrangian_bound.cpp dual/newton.cpp dual/offers.cpp dual/price_rounds.cpp dual/shortages.cpp
  local/cells.cpp local/move.cpp local/relay.cpp local/search_schedule.cpp)
target_link_libraries(cohort_search PUBLIC cohort_decoders cohort_problem)

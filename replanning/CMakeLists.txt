cohort_library(replanning aims.cpp auction.cpp draft.cpp dropped_past.cpp earlier_plan.cpp edited_states.cpp
  follow.cpp mend.cpp news.cpp repair.cpp resumed_unit.cpp)
target_link_libraries(cohort_replanning PUBLIC cohort_io cohort_search)

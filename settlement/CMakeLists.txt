cohort_library(settlement meter_file.cpp metering.cpp money.cpp orders.cpp
               planned_shares.cpp settled_fleet.cpp shapley.cpp stakes.cpp subsets.cpp voting.cpp)
target_link_libraries(cohort_settlement PUBLIC cohort_io cohort_search)

find_package(hwy 1.0 REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

cohort_library(models
  aim.cpp random.cpp renewable.cpp possible_power.cpp shiftable.cpp stepped.cpp table.cpp unit_model.cpp unit_type.cpp
  measured_store.cpp own_distance.cpp window.cpp
  store/chain.cpp store/descent.cpp store/relaxation.cpp store/soft_floors.cpp
  storage/answers.cpp storage/bands.cpp storage/calm.cpp storage/cheapest.cpp storage/model.cpp
  storage/moved_stays.cpp storage/patterns.cpp storage/price_pieces.cpp storage/room.cpp storage/rules.cpp
  storage/targets.cpp storage/timetable.cpp storage/types.cpp
  stepped/clusters.cpp stepped/search.cpp stepped/survey.cpp
  switching/cheapest.cpp switching/cost_to_go.cpp switching/curve.cpp
  heat/carry_on.cpp heat/cheapest.cpp heat/corridor.cpp heat/feasible.cpp heat/house.cpp
  heat/mode_relaxation.cpp heat/model.cpp heat/pattern_search.cpp heat/price_answers.cpp
  heat/rules.cpp heat/sampling.cpp heat/types.cpp heat/value_iteration.cpp heat/walks.cpp)
target_include_directories(cohort_models SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(cohort_models PUBLIC cohort_numerics PRIVATE hwy::hwy)
cohort_vectorised(store/chain.cpp storage/price_pieces.cpp heat/sampling.cpp)
if(COHORT_SANITIZE)
  target_compile_options(cohort_models PRIVATE -O1) # Or the tests would take many minutes.
endif()

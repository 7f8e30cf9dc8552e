find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

cohort_library(models
  aim.cpp random.cpp renewable.cpp shiftable.cpp storage.cpp store_descent.cpp table.cpp
  unit_type.cpp window.cpp
  heat/corridor.cpp heat/house.cpp heat/model.cpp heat/pattern_search.cpp heat/rules.cpp
  heat/types.cpp heat/walks.cpp)
target_include_directories(cohort_models SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})

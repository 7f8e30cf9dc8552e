find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

cohort_library(models random.cpp window.cpp)
target_include_directories(cohort_models SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})

find_package(nlohmann_json REQUIRED)

cohort_tests(files calendar.cpp schedule_file.cpp series.cpp table.cpp)
target_link_libraries(test_files PRIVATE cohort_files nlohmann_json::nlohmann_json)
target_compile_definitions(test_files PRIVATE COHORT_PUBLISHED_FILES="${COHORT_PUBLISHED_FILES}")

option(COHORT_FUZZ "Build the libFuzzer targets of the file readers" OFF)
if(COHORT_FUZZ)
  add_subdirectory(../fuzz ../fuzz)
endif()

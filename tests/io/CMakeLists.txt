find_package(nlohmann_json REQUIRED)

cohort_tests(io
  calendar_test.cpp published_files_test.cpp schedule_file_test.cpp series_test.cpp table_test.cpp
  formats_test.cpp measure_test.cpp row_times_test.cpp usable_cores_test.cpp weather_test.cpp)
target_link_libraries(test_io PRIVATE cohort_io nlohmann_json::nlohmann_json)

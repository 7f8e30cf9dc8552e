find_package(nlohmann_json REQUIRED)

cohort_tests(io
  formats/formats_test.cpp formats/published_files_test.cpp
  infer/row_times_test.cpp
  series/schedule_file_test.cpp series/series_test.cpp series/weather_test.cpp
  table/measure_test.cpp table/table_pieces_test.cpp table/table_test.cpp
  time/calendar_test.cpp)
target_link_libraries(test_io PRIVATE cohort_io nlohmann_json::nlohmann_json)

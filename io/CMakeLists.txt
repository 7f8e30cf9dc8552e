find_package(FastFloat REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json REQUIRED)
find_path(CCTZ_INCLUDE_DIR cctz/time_zone.h REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)
find_path(UTF8PROC_INCLUDE_DIR utf8proc.h REQUIRED)
find_library(UTF8PROC_LIBRARY utf8proc REQUIRED)

cohort_library(io
  column_values.cpp header_words.cpp measure.cpp measure_words.cpp meter_register.cpp row_durations.cpp
  row_stamps.cpp series_reading.cpp stated_zone.cpp
  batches.cpp calendar.cpp cell_grid.cpp csv.cpp heading.cpp name_index.cpp npy.cpp number.cpp
  out_folder.cpp plan_json.cpp quantity.cpp row_times.cpp schedule_file.cpp schedule_rows.cpp
  schedules_csv.cpp series.cpp staged_file.cpp stored_plan.cpp table.cpp text.cpp time_columns.cpp
  timeline.cpp timestamp.cpp typical_weather.cpp violation_text.cpp weather.cpp
  folder_lock.cpp folder_update.cpp schedule_checksum.cpp)
target_include_directories(cohort_io SYSTEM PUBLIC ${CCTZ_INCLUDE_DIR} PRIVATE ${UTF8PROC_INCLUDE_DIR})
target_link_libraries(cohort_io PUBLIC cohort_problem ${CCTZ_LIBRARY} Threads::Threads
                      PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float> Iconv::Iconv ${UTF8PROC_LIBRARY}
                              $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

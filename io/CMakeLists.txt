find_package(FastFloat REQUIRED)
find_package(ICU REQUIRED COMPONENTS i18n uc)
find_package(nlohmann_json REQUIRED)
find_path(CCTZ_INCLUDE_DIR cctz/time_zone.h REQUIRED)
find_library(CCTZ_LIBRARY cctz REQUIRED)
find_path(EXPAT_INCLUDE_DIR expat.h REQUIRED)
find_library(EXPAT_LIBRARY expat REQUIRED)
find_path(ZIP_INCLUDE_DIR zip.h REQUIRED)
find_library(ZIP_LIBRARY zip REQUIRED)

cohort_library(io
  number.cpp text.cpp
  files/folder_update.cpp files/staged_file.cpp files/text_file.cpp
  formats/cell_style.cpp formats/csv.cpp formats/delimited_text.cpp formats/entsoe_xml.cpp
  formats/formats.cpp formats/json.cpp formats/npy.cpp formats/publishers.cpp formats/workbook.cpp
  formats/cell_pieces.cpp formats/xml.cpp
  infer/header_words.cpp infer/heading.cpp infer/measure_words.cpp infer/meter_register.cpp
  infer/row_durations.cpp infer/row_stamps.cpp infer/row_times.cpp infer/schedule_times.cpp
  infer/stated_zone.cpp infer/summary_rows.cpp infer/time_columns.cpp infer/weather_columns.cpp
  plan/connection_record.cpp plan/plan_json.cpp plan/schedule_checksum.cpp plan/schedule_rows.cpp
  plan/origin_json.cpp plan/stored_plan.cpp plan/violation_text.cpp
  series/file_reading.cpp series/parsed_files.cpp series/schedule_file.cpp series/series.cpp
  series/timeline.cpp series/weather.cpp
  table/cell_grid.cpp table/column_values.cpp table/header_index.cpp table/measure.cpp
  table/name_index.cpp table/table.cpp table/table_pieces.cpp
  time/calendar.cpp time/daily_window.cpp time/timestamp.cpp)
target_include_directories(cohort_io SYSTEM PUBLIC ${CCTZ_INCLUDE_DIR}
                           PRIVATE ${EXPAT_INCLUDE_DIR} ${ZIP_INCLUDE_DIR})
target_link_libraries(cohort_io PUBLIC cohort_problem cohort_system ${CCTZ_LIBRARY}
                      PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float> ICU::i18n ICU::uc
                              ${EXPAT_LIBRARY} ${ZIP_LIBRARY}
                              $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

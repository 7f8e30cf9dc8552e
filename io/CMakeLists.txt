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
  batches.cpp calendar.cpp cell_grid.cpp column_values.cpp csv.cpp file_reading.cpp folder_lock.cpp
  folder_update.cpp header_words.cpp heading.cpp measure.cpp measure_words.cpp meter_register.cpp
  name_index.cpp npy.cpp number.cpp out_folder.cpp plan_json.cpp revision_record.cpp quantity.cpp row_durations.cpp
  row_stamps.cpp row_times.cpp schedule_checksum.cpp schedule_file.cpp schedule_rows.cpp
  schedule_times.cpp schedules_csv.cpp series.cpp staged_file.cpp stated_zone.cpp stored_plan.cpp
  summary_rows.cpp table.cpp text.cpp time_columns.cpp timeline.cpp timestamp.cpp
  typical_weather.cpp usable_cores.cpp violation_text.cpp weather.cpp weather_columns.cpp
  formats/cell_style.cpp formats/delimited_text.cpp formats/entsoe_xml.cpp formats/formats.cpp
  formats/json.cpp formats/publishers.cpp formats/workbook.cpp formats/xml.cpp
  formats/zip_archive.cpp)
target_include_directories(cohort_io SYSTEM PUBLIC ${CCTZ_INCLUDE_DIR}
                           PRIVATE ${EXPAT_INCLUDE_DIR} ${ZIP_INCLUDE_DIR})
target_link_libraries(cohort_io PUBLIC cohort_problem ${CCTZ_LIBRARY} Threads::Threads
                      PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float> ICU::i18n ICU::uc
                              ${EXPAT_LIBRARY} ${ZIP_LIBRARY}
                              $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

find_package(nlohmann_json 3.11 REQUIRED)
find_package(yaml-cpp 0.7 REQUIRED)

cohort_library(config bare_times.cpp clock_series.cpp code_keys.cpp expansion.cpp field.cpp fleet.cpp fleet_list.cpp
               connection_entry.cpp connection_names.cpp entry_members.cpp grid_keys.cpp key_path.cpp key_units.cpp
               negotiation_keys.cpp peak_keys.cpp product_keys.cpp scenario.cpp scenario_data.cpp suggestion.cpp
               carried_peaks.cpp moved_terms.cpp recurring_times.cpp tariff.cpp time_keys.cpp unit_entry.cpp unit_fingerprints.cpp
               scenario_schema.cpp section_keys.cpp small_prices.cpp yaml_document.cpp)
cohort_embed(cohort_config value_forms value_forms.json)
# yaml-cpp's target has a namespace from 0.8 on.
target_link_libraries(cohort_config PUBLIC cohort_search cohort_io
                      PRIVATE cohort_decoders $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> Threads::Threads
                              $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)

find_package(nlohmann_json 3.11 REQUIRED)
find_file(COHORT_CHART_JS chart.min.js REQUIRED PATHS /usr/share/javascript/chart.js
          DOC "Chart.js 3, which every page carries within it")

cohort_library(report bills.cpp grid_listing.cpp grid_summary.cpp lack_summary.cpp page.cpp
               payments.cpp peak_summary.cpp plan_csv.cpp plan_folder.cpp plan_page.cpp states.cpp
               stay_listing.cpp summary.cpp unit_listing.cpp wording.cpp)
cohort_embed(cohort_report chart_library ${COHORT_CHART_JS})
cohort_embed(cohort_report chart_notice web/chart_notice.js)
cohort_embed(cohort_report page_style web/page.css)
cohort_embed(cohort_report page_script web/page.js)
cohort_embed(cohort_report plan_body web/plan.html)
cohort_embed(cohort_report plan_script web/plan.js)
cohort_embed(cohort_report grid_script web/grid.js)
cohort_embed(cohort_report lookup_script web/lookup.js)
target_link_libraries(cohort_report PUBLIC cohort_settlement
                      PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

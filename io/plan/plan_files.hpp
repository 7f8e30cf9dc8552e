#pragma once

#include <array>
#include <string_view>

namespace cohort::core {

inline constexpr std::string_view plan_file_name = "plan.json";
inline constexpr std::string_view schedules_file_name = "schedules.csv";
inline constexpr std::string_view report_file_name = "report.html";
inline constexpr std::string_view bills_file_name = "bills.csv";
inline constexpr std::string_view states_file_name = "states.csv";
inline constexpr std::string_view trace_file_name = "trace.csv";
inline constexpr std::string_view payments_file_name = "payments.csv";

inline constexpr std::array all_plan_file_names{
    plan_file_name,   schedules_file_name, report_file_name,  bills_file_name,
    states_file_name, trace_file_name,     payments_file_name};

} // namespace cohort::core

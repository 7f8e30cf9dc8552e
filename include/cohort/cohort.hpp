#pragma once

// All of Cohort's interface, but for the actor in <cohort/caf.hpp>.

#include <cohort/backtest.hpp>
#include <cohort/check.hpp>
#include <cohort/errors.hpp>
#include <cohort/extend.hpp>
#include <cohort/fleet.hpp>
#include <cohort/node.hpp>
#include <cohort/plan.hpp>
#include <cohort/replan.hpp>
#include <cohort/settle.hpp>
#include <cohort/study.hpp>

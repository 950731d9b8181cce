#pragma once

#include "stripwise/band.hpp"
#include "stripwise/eigen.hpp"
#include "stripwise/errors.hpp"
#include "stripwise/family.hpp"
#include "stripwise/filter.hpp"
#include "stripwise/isa.hpp"
#include "stripwise/lines.hpp"
#include "stripwise/options.hpp"
#include "stripwise/radial.hpp"
#include "stripwise/recurrence.hpp"
#include "stripwise/scan.hpp"
#include "stripwise/solve.hpp"

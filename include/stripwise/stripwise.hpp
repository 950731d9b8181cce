#pragma once

#include "stripwise/errors.hpp"
#include "stripwise/isa.hpp"
#include "stripwise/options.hpp"

#pragma once

#include <string_view>

#include "stripwise/export.h"

namespace stripwise {

STRIPWISE_API std::string_view active_isa();

}  // namespace stripwise

#pragma once

#define STRIPWISE_API __attribute__((visibility("default")))

#define STRIPWISE_PRIVATE __attribute__((visibility("hidden")))

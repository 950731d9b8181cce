#pragma once

#if defined(_WIN32)
#if defined(STRIPWISE_BUILDS_SHARED)
#define STRIPWISE_API __declspec(dllexport)
#else
#define STRIPWISE_API
#endif
#define STRIPWISE_PRIVATE
#else
#define STRIPWISE_API __attribute__((visibility("default")))
#define STRIPWISE_PRIVATE __attribute__((visibility("hidden")))
#endif

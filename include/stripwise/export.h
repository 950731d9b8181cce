#pragma once

/* Marks what the shared libraries export. Every other symbol is hidden. */
#define STRIPWISE_API __attribute__((visibility("default")))

/* Keeps a private type of an exported class hidden. */
#define STRIPWISE_PRIVATE __attribute__((visibility("hidden")))

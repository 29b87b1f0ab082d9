/* Small things that all of the C shares. */
#pragma once
#include <stdint.h>

/* The deadline of a device with nothing to do. Far enough from overflow to add a cycle count to. */
#define NEVER (UINT64_C(1) << 63)

#if defined(__GNUC__)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#else
#define UNLIKELY(condition) (condition)
#endif

static inline uint64_t earlier(uint64_t a, uint64_t b) { return a < b ? a : b; }
static inline uint64_t later(uint64_t a, uint64_t b) { return a > b ? a : b; }

/* What the tests in C share. A check prints each value that is wrong, and counts it. */
#pragma once

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stripwise/stripwise.h>

static stripwise_context context;
static int failures;

static void check_at(int line, double _Complex value, double _Complex expected, double tolerance) {
    if (cabs(value - expected) <= tolerance * (1 + cabs(expected))) return;
    printf("line %d: %.12g%+.12gi for %.12g%+.12gi %s\n", line, creal(value), cimag(value),
           creal(expected), cimag(expected), context.message);
    ++failures;
}

#define CHECK(value, expected) check_at(__LINE__, value, expected, tolerance)
#define OK(call) check_at(__LINE__, call, STRIPWISE_OK, 0)
#define IS_SINGLE(T) ((T)0.1 != 0.1)
/* 1 in a real type, and 1 + 2i in a complex one. */
#define UNIT(T) ((T)(1 + 2 * I))

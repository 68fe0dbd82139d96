#pragma once
#include <stddef.h>
typedef signed char int8_t; /* programs written for glibc count on these four */
typedef short int16_t;
typedef int int32_t;
typedef long long int64_t;
typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
div_t div(int, int);
ldiv_t ldiv(long, long);
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647

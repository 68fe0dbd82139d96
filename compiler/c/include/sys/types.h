#pragma once
#include <stdint.h>
#include <time.h>
typedef int ssize_t;
typedef long off_t;

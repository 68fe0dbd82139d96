/* The maths that the simulator does not have built in. A `long double` is a `double`. */
#include <math.h>

int isnan(double x) { return x != x; }
int isinf(double x) { return (x == HUGE_VAL) - (x == -HUGE_VAL); }
int isfinite(double x) { return fabs(x) < HUGE_VAL; }
int finite(double x) { return isfinite(x); }
int signbit(double x) { return copysign(1, x) < 0; }
int isunordered(double x, double y) { return x != x || y != y; }
int isgreater(double x, double y) { return x > y; }
int isgreaterequal(double x, double y) { return x >= y; }
int isless(double x, double y) { return x < y; }
int islessequal(double x, double y) { return x <= y; }
int islessgreater(double x, double y) { return x < y || x > y; }
double nan(const char *payload) { return NAN; }

long lround(double x) { return round(x); }
long lroundf(float x) { return round(x); }
long lrint(double x) { return rint(x); }
long lrintf(float x) { return rint(x); }
long long llround(double x) { return round(x); }
long long llrint(double x) { return rint(x); }
double nearbyint(double x) { return rint(x); }
float nearbyintf(float x) { return rint(x); }
double fdim(double x, double y) { return x <= y ? 0 : x - y; }
double scalbn(double x, int exponent) { return ldexp(x, exponent); }
float scalbnf(float x, int exponent) { return ldexpf(x, exponent); }
float frexpf(float x, int *exponent) { return frexp(x, exponent); }

float modff(float x, float *whole) {
    double exact, fraction = modf(x, &exact);
    *whole = exact;
    return fraction;
}

long double fabsl(long double x) { return fabs(x); }
long double floorl(long double x) { return floor(x); }
long double ceill(long double x) { return ceil(x); }
long double sqrtl(long double x) { return sqrt(x); }
long double expl(long double x) { return exp(x); }
long double logl(long double x) { return log(x); }
long double sinl(long double x) { return sin(x); }
long double cosl(long double x) { return cos(x); }
long double acosl(long double x) { return acos(x); }
long double atanl(long double x) { return atan(x); }
long double powl(long double x, long double y) { return pow(x, y); }

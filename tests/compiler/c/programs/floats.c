/* Each operation rounds to its own type. */
#include <float.h>
#include <math.h>
#include <stdio.h>

static const float table[] = {1 / 3.f, 1e-45f, .5, 5., 0x1.8p1f, 16777217, -0.0};
static double tenth = 0.1, infinite = 1.0 / 0;
static float half(float x) { return x / 2; }

int main(void) {
    float f = 0.1f, sum = 0;
    double zero = 0, nan = zero / zero;
    long double wide = 1.5L;
    unsigned large = 4000000000u;

    for (int i = 0; i < 7; i++)
        printf("%a ", table[i]);
    for (int i = 0; i < 100; i++)
        sum += f * i;
    printf("\n%.9g %.17g %.17g %d\n", sum, f * tenth, f * 3.0f, f == tenth);
    printf("%a %a %a\n", 1.00000005960464477539062501f, half(tenth), (float)tenth + f);
    printf("%f %f %u %d %d\n", (float)large, (double)large, (unsigned)(large + .5), (int)-f, (char)-99.9);
    printf("%d %d %d %d %d\n", nan == nan, nan != nan, !(nan < 1), nan ? 1 : 2, !-zero);
    if (!(nan >= 1) && !(nan < 1))
        printf("%g %g %g\n", -zero, 1 / -zero, infinite);
    printf("%d %d %d %d\n", !!isnan(nan), isinf(-infinite), !!isfinite(f), !!signbit(-zero));
    printf("%f %f %f\n", NAN, -INFINITY, HUGE_VAL);
    f++, --tenth, wide *= 3;
    printf("%.9g %g %Lf\n", f, tenth, wide);
    printf("%g %g %g %g %d\n", FLT_MAX, FLT_EPSILON, DBL_MIN, DBL_EPSILON, DBL_DIG);
    printf("%.12f %.12f %.6f\n", sin(M_PI / 5) + exp(f), pow(2, f) - atan2(1, 2), sqrtf(f));
    printf("%g %g %g %ld\n", floor(-f), fmod(7, f), ldexp(f, 3), lround(-2.5));
}

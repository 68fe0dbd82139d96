/* IIR filter: a cascade of biquad sections in direct form II, one sample to a call. */
#include <stdio.h>

#define SECTIONS 4
#define SAMPLES 100

/* a1, a2, b0, b1 and b2 of each section. */
const float coefficients[5 * SECTIONS] = {
    -0.75f, 0.16f, 0.10f, 0.21f, 0.10f,
    -0.81f, 0.25f, 0.11f, 0.22f, 0.11f,
    -0.94f, 0.45f, 0.13f, 0.26f, 0.13f,
    -1.15f, 0.78f, 0.16f, 0.31f, 0.16f,
};
float delays[2 * SECTIONS];

float biquad_n_sections(float x, const float *c, float *delay, int sections)
{
    for (int s = 0; s < sections; s++) {
        float w1 = delay[0], w2 = delay[1];
        float w = x - *c++ * w1;

        w -= *c++ * w2;
        x = *c++ * w;
        x += *c++ * w1;
        x += *c++ * w2;
        *delay++ = w;
        *delay++ = w1;
    }
    return x;
}

int main(void)
{
    float checksum = 0;

    for (int i = 0; i < SAMPLES; i++)
        checksum += biquad_n_sections(i * 7 % 23, coefficients, delays, SECTIONS);
    printf("%.9g\n", checksum);
    return 0;
}

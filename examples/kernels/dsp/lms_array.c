/* Adaptive FIR filter: each sample is filtered, then the weights take a least-mean-squares step. */
#include <stdio.h>

#define TAPS 16
#define SAMPLES 48

float line[TAPS], weights[TAPS];

float lms_array(float sample, float desired, float x[], float h[], float rate)
{
    float y = 0;

    for (int i = TAPS - 1; i > 0; i--) {
        x[i] = x[i - 1];
        y += h[i] * x[i];
    }
    x[0] = sample;
    y += h[0] * sample;

    float step = rate * (desired - y);
    for (int i = 0; i < TAPS; i++)
        h[i] += step * x[i];
    return y;
}

int main(void)
{
    float checksum = 0, previous = 0;

    for (int i = 0; i < SAMPLES; i++) {
        float sample = i * 7 % 13 - 5;

        checksum += lms_array(sample, 0.5f * (sample + previous), line, weights, 0.002f);
        previous = sample;
    }
    printf("%.9g\n", checksum);
    return 0;
}

/* One radix-5 pass of a complex FFT: five-point butterflies from one buffer into another. */
#include <stdio.h>

#define COUNT 12
#define ROUNDS 5

#define C1 0.309016994f  /* cos(2 pi / 5) */
#define C2 -0.809016994f /* cos(4 pi / 5) */
#define S1 0.951056516f  /* sin(2 pi / 5) */
#define S2 0.587785252f  /* sin(4 pi / 5) */

float ping[10 * COUNT], pong[10 * COUNT];

/* Real and imaginary parts alternate. A butterfly reads five neighbours and scatters them. */
void radix5(const float *x, float *y, int count)
{
    int stride = 2 * count;

    for (int k = 0; k < count; k++, x += 10, y += 2) {
        float zr = x[0], zi = x[1];
        float ar = x[2] + x[8], ai = x[3] + x[9], br = x[4] + x[6], bi = x[5] + x[7];
        float cr = x[2] - x[8], ci = x[3] - x[9], dr = x[4] - x[6], di = x[5] - x[7];
        float pr = zr + C1 * ar + C2 * br, pi = zi + C1 * ai + C2 * bi;
        float qr = zr + C2 * ar + C1 * br, qi = zi + C2 * ai + C1 * bi;
        float ur = S1 * cr + S2 * dr, ui = S1 * ci + S2 * di;
        float vr = S2 * cr - S1 * dr, vi = S2 * ci - S1 * di;

        y[0] = zr + ar + br, y[1] = zi + ai + bi;
        y[stride] = pr + ui, y[stride + 1] = pi - ur;
        y[2 * stride] = qr + vi, y[2 * stride + 1] = qi - vr;
        y[3 * stride] = qr - vi, y[3 * stride + 1] = qi + vr;
        y[4 * stride] = pr - ui, y[4 * stride + 1] = pi + ur;
    }
}

int main(void)
{
    float checksum = 0;

    for (int i = 0; i < 10 * COUNT; i++)
        ping[i] = i * 13 % 29 - 14;
    for (int round = 0; round < ROUNDS; round++) {
        radix5(ping, pong, COUNT);
        radix5(pong, ping, COUNT);
    }
    for (int i = 0; i < 10 * COUNT; i++)
        checksum = 0.5f * checksum + ping[i];
    printf("%.9g\n", checksum);
    return 0;
}

/* One radix-4 pass of a complex FFT: three twiddle products, then a four-point butterfly. */
#include <stdio.h>

#define QUARTER 16
#define N (4 * QUARTER)
#define PASSES 8

int real[N], imaginary[N], cosine[3 * QUARTER], sine[3 * QUARTER];

/* Twiddles are in Q14, and results are divided by 4 so that they cannot grow. */
void radix4(int re[], int im[], const int wr[], const int wi[], int quarter)
{
    for (int a = 0; a < quarter; a++) {
        int b = a + quarter, c = b + quarter, d = c + quarter;
        int ar = re[a], ai = im[a];
        int br = (re[b] * wr[a] - im[b] * wi[a]) >> 14;
        int bi = (re[b] * wi[a] + im[b] * wr[a]) >> 14;
        int cr = (re[c] * wr[2 * a] - im[c] * wi[2 * a]) >> 14;
        int ci = (re[c] * wi[2 * a] + im[c] * wr[2 * a]) >> 14;
        int dr = (re[d] * wr[3 * a] - im[d] * wi[3 * a]) >> 14;
        int di = (re[d] * wi[3 * a] + im[d] * wr[3 * a]) >> 14;
        int sr = ar + cr, si = ai + ci, tr = ar - cr, ti = ai - ci;
        int ur = br + dr, ui = bi + di, vr = br - dr, vi = bi - di;

        re[a] = (sr + ur) >> 2, im[a] = (si + ui) >> 2;
        re[b] = (tr + vi) >> 2, im[b] = (ti - vr) >> 2;
        re[c] = (sr - ur) >> 2, im[c] = (si - ui) >> 2;
        re[d] = (tr - vi) >> 2, im[d] = (ti + vr) >> 2;
    }
}

int main(void)
{
    unsigned checksum = 0;
    int c = 1 << 14, s = 0;

    for (int i = 0; i < 3 * QUARTER; i++) {
        cosine[i] = c, sine[i] = s;
        c = (cosine[i] * 16305 + sine[i] * 1606) >> 14; /* turn by -2 pi / N */
        s = (sine[i] * 16305 - cosine[i] * 1606) >> 14;
    }
    for (int i = 0; i < N; i++)
        real[i] = i * 7919 % 60001 - 30000;
    for (int pass = 0; pass < PASSES; pass++)
        radix4(real, imaginary, cosine, sine, QUARTER);
    for (int i = 0; i < N; i++)
        checksum = (checksum * 31 + real[i]) * 31 + imaginary[i];
    printf("%u\n", checksum);
    return 0;
}

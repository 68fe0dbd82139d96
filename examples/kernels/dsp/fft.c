/* Radix-2 FFT in place, by decimation in time, on Q15 samples that are halved at each stage. */
#include <stdio.h>

#define N 64

/* Three quarters of a period, so that cos(2 pi k / N) is sine[k + N / 4]. */
const short sine[3 * N / 4] = {
         0,   3212,   6393,   9512,  12539,  15446,  18204,  20787,
     23170,  25329,  27245,  28898,  30273,  31356,  32137,  32609,
     32767,  32609,  32137,  31356,  30273,  28898,  27245,  25329,
     23170,  20787,  18204,  15446,  12539,   9512,   6393,   3212,
         0,  -3212,  -6393,  -9512, -12539, -15446, -18204, -20787,
    -23170, -25329, -27245, -28898, -30273, -31356, -32137, -32609,
};
short real[N], imaginary[N];

void fft(short re[], short im[])
{
    for (int i = 1, j = 0; i < N; i++) {
        int bit = N / 2;

        for (; j & bit; bit >>= 1)
            j ^= bit;
        j |= bit;
        if (i < j) {
            short r = re[i], m = im[i];

            re[i] = re[j], im[i] = im[j];
            re[j] = r, im[j] = m;
        }
    }
    for (int half = 1, step = N / 2; half < N; half *= 2, step /= 2) {
        for (int k = 0; k < half; k++) {
            int wr = sine[k * step + N / 4], wi = -sine[k * step];

            for (int i = k; i < N; i += 2 * half) {
                int j = i + half;
                int tr = (wr * re[j] - wi * im[j]) >> 15;
                int ti = (wr * im[j] + wi * re[j]) >> 15;

                re[j] = (re[i] - tr) >> 1;
                im[j] = (im[i] - ti) >> 1;
                re[i] = (re[i] + tr) >> 1;
                im[i] = (im[i] + ti) >> 1;
            }
        }
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < N; i++)
        real[i] = i * 2731 % 16001 - 8000;
    fft(real, imaginary);
    for (int i = 0; i < N; i++)
        checksum = (checksum * 31 + real[i]) * 31 + imaginary[i];
    printf("%u\n", checksum);
    return 0;
}

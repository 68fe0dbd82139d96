/* 8x8 discrete cosine transform in fixed point, by rows and then by columns. */
#include <stdio.h>

#define BLOCKS 8

/* Ck is cos(k pi / 16) / 2 in Q12. */
enum { C1 = 2009, C2 = 1892, C3 = 1703, C4 = 1448, C5 = 1138, C6 = 784, C7 = 400 };

short pixels[64];

/* Transforms each row and writes it as a column, so two passes make the whole transform. */
void dct_pass(const short *in, short *out)
{
    for (int row = 0; row < 8; row++, in += 8, out++) {
        int s0 = in[0] + in[7], s1 = in[1] + in[6], s2 = in[2] + in[5], s3 = in[3] + in[4];
        int d0 = in[0] - in[7], d1 = in[1] - in[6], d2 = in[2] - in[5], d3 = in[3] - in[4];
        int e0 = s0 + s3, e1 = s1 + s2, e2 = s0 - s3, e3 = s1 - s2;

        out[0 * 8] = C4 * (e0 + e1) >> 12;
        out[4 * 8] = C4 * (e0 - e1) >> 12;
        out[2 * 8] = (C2 * e2 + C6 * e3) >> 12;
        out[6 * 8] = (C6 * e2 - C2 * e3) >> 12;
        out[1 * 8] = (C1 * d0 + C3 * d1 + C5 * d2 + C7 * d3) >> 12;
        out[3 * 8] = (C3 * d0 - C7 * d1 - C1 * d2 - C5 * d3) >> 12;
        out[5 * 8] = (C5 * d0 - C1 * d1 + C7 * d2 + C3 * d3) >> 12;
        out[7 * 8] = (C7 * d0 - C5 * d1 + C3 * d2 - C1 * d3) >> 12;
    }
}

void dct8x8(const short *in, short *out)
{
    short transposed[64];

    dct_pass(in, transposed);
    dct_pass(transposed, out);
}

int main(void)
{
    short spectrum[64];
    unsigned checksum = 0;

    for (int i = 0; i < 64; i++)
        pixels[i] = i * i * 7 % 256 - 128;
    for (int block = 0; block < BLOCKS; block++) {
        pixels[9 * block] = 127;
        dct8x8(pixels, spectrum);
        for (int i = 0; i < 64; i += 7)
            checksum = checksum * 31 + spectrum[i];
    }
    printf("%u\n", checksum);
    return 0;
}

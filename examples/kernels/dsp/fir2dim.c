/* Two-dimensional FIR filter: a 3x3 mask slides over an image with a border of zeros. */
#include <stdio.h>

#define SIZE 12
#define PADDED (SIZE + 2)

const int mask[3 * 3] = {1, 2, 1, 2, -12, 2, 1, 2, 1};
int image[PADDED * PADDED], filtered[SIZE * SIZE];

void fir2dim(const int *in, const int *coefficients, int *out)
{
    for (int row = 0; row < SIZE; row++) {
        for (int column = 0; column < SIZE; column++) {
            const int *c = coefficients;
            const int *top = in + row * PADDED + column;
            const int *middle = top + PADDED, *bottom = middle + PADDED;
            int sum = 0;

            for (int i = 0; i < 3; i++)
                sum += *c++ * *top++;
            for (int i = 0; i < 3; i++)
                sum += *c++ * *middle++;
            for (int i = 0; i < 3; i++)
                sum += *c++ * *bottom++;
            *out++ = sum;
        }
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int row = 1; row <= SIZE; row++)
        for (int column = 1; column <= SIZE; column++)
            image[row * PADDED + column] = row * column * 29 & 255;
    fir2dim(image, mask, filtered);
    for (int i = 0; i < SIZE * SIZE; i++)
        checksum = checksum * 31 + filtered[i];
    printf("%u\n", checksum);
    return 0;
}
